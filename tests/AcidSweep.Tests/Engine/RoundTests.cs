using System.Collections.Concurrent;
using AcidSweep.Engine;

namespace AcidSweep.Tests;

/// <summary>Whole runs of plans that open their points in rounds.</summary>
public class RoundTests : Scratch
{
    private const int Points = 200;
    private const int Boundary = 120;

    /// <summary>The index of each point that was solved, in the order in which they were.</summary>
    private readonly ConcurrentQueue<long> solved = new();

    [Fact]
    public async Task The_second_round_starts_when_the_first_is_done()
    {
        var end = await RunAsync(new TwoRounds(Boundary));

        Assert.True(end.Finished);
        Assert.Equal(Indices(0, Boundary), solved.Take(Boundary).Order());
        Assert.Equal(Indices(Boundary, Points), solved.Skip(Boundary).Order());
        AssertEachIndexOnce();
    }

    [Theory]
    [InlineData(50)]
    [InlineData(Boundary)]
    [InlineData(150)]
    public async Task A_resumed_run_goes_on_in_the_round_that_it_had_reached(int stored)
    {
        // A plan that opens no more stops the run, which keeps all that it has solved.
        await Assert.ThrowsAsync<InvalidOperationException>(() => RunAsync(new FixedRound(new(0, stored))));
        Assert.Equal(stored, Stored("out"));
        solved.Clear();

        await RunAsync(new TwoRounds(Boundary));
        int restOfFirstRound = Math.Max(Boundary - stored, 0);
        Assert.Equal(Indices(stored, Points), solved.Order());
        Assert.All(solved.Take(restOfFirstRound), index => Assert.True(index < Boundary));
        AssertEachIndexOnce();
    }

    private static IEnumerable<long> Indices(int start, int end) =>
        Enumerable.Range(start, end - start).Select(index => (long)index);

    private Task<RunSnapshot> RunAsync(IRounds rounds)
    {
        string values = $"x={{'from':0,'to':{Points - 1},'step':1}}";
        var job = Parse(StudyOf("{'type': 'formula', 'outputs': {'y': '2 * x'}}", values));
        var plan = job.Plan with { Rounds = rounds, CreateSolver = () => new Recorder(job.CreateSolver(), solved) };
        var node = new NodeSettings { Workers = 4 };
        var request = new RunRequest(job with { Plan = plan }, PathOf("out"), node);
        return Run.ExecuteAsync(request, new EngineServices(), default).WaitAsync(HangTimeout);
    }

    private void AssertEachIndexOnce() =>
        Assert.Equal(Indices(0, Points).Select(index => 2.0 * index), Rows("out").Select(row => row["y"]));

    private sealed class Recorder(IRangeSolver inner, ConcurrentQueue<long> solved) : IRangeSolver
    {
        public RowBatch Solve(IndexRange range, TimeSpan budget, CancellationToken stop, SolveCursor cursor)
        {
            var batch = inner.Solve(range, budget, stop, cursor);
            foreach (long index in batch.MainTable.Indices)
            {
                solved.Enqueue(index);
            }

            return batch;
        }

        public RowBatch Fail(long index, string why) => inner.Fail(index, why);

        public void Dispose() => inner.Dispose();
    }
}

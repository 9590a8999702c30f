using AcidSweep.Engine;
using AcidSweep.Formats;

namespace AcidSweep.Tests;

/// <summary>A search gives the same rows whether it stays whole or is handed back, at whatever moment.</summary>
public class HandBackTests : Scratch
{
    private const string Goal = "'kind': 'optimize', 'maximize': 'information_rate'";

    [Theory]
    [InlineData("'starts': 3", false)]
    [InlineData("'starts': 3, 'subject_to': ['k_on + k_off <= 0.8'], 'errors': true", false)]
    [InlineData("'starts': 3, 'max_evaluations': 500", true)]
    [InlineData("'algorithm': 'global', 'max_evaluations': 60", true)]
    public async Task A_built_in_model_that_proves_slow_is_split(string keys, bool storesEvaluations)
    {
        string over = "'over': {'k_on': {'min': 0.01, 'max': 'r'}, 'k_off': {'min': 0.01, 'max': 1}}";
        var job = Parse(StudyOf("telegraph", "r=[0.3,1,2,3,4,5]", $"{Goal}, {over}, {keys}"));
        var whole = await RunAsync(job, new SteppingClock(TimeSpan.Zero), "whole");
        var split = await RunAsync(job, new SteppingClock(TimeSpan.FromSeconds(0.2)), "split");

        Assert.Equal(storesEvaluations, whole.Session.Evaluations > 0);
        Assert.Equal(Rows("split").Sum(row => row.Ok()["evaluations"]), split.Session.Evaluations);
        Assert.Equal(whole.Session.Best.Value, split.Session.Best.Value, 1e-3);
        Assert.Equal(Export("whole"), Export("split"));
        Assert.Equal(Export("whole", "steps"), Export("split", "steps"));
        Assert.Equal(storesEvaluations, Directory.Exists(PathOf("split/evaluations")));
        if (storesEvaluations)
        {
            AssertSameRows("whole", "split", "evaluations");
        }
    }

    [Fact]
    public void A_search_that_is_handed_back_has_its_evaluations_and_no_row()
    {
        var job = Parse(StudyOf("telegraph", "k_off=[1,2] dark=0.1", $"{Goal}, 'over': {{'k_on': {{}}}}"));
        using var solver = Timed(job, new SteppingClock(TimeSpan.FromSeconds(0.6))).CreateSolver();
        using var batch = solver.Solve(new(0, 2), TimeSpan.MaxValue, default, new(0));
        Assert.Equal((true, new IndexRange(0, 1)), (batch.HandedBack, batch.Range));
        Assert.Equal([0, 0, 2], batch.Tables.Append(batch.Evaluations).Select(rows => rows.Count));

        // A node that breaks down in the middle of a search must not escape blame.
        Assert.Equal(0, BatchOutcome.Of(batch).LastSuccess);
        batch.Evaluations.Set(1, batch.Evaluations.Schema.Find("status"), "timeout");
        Assert.Equal(0, BatchOutcome.Of(batch).FirstFailure);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(3)]
    public async Task Starts_of_a_quick_function_run_one_after_another_and_leave_the_same_tables(int? batch)
    {
        // Only a budget makes the starts of a quick function keep in step.
        var inStep = await CallsOfAsync("in-step", budget: 1_000_000);
        var inTurn = await CallsOfAsync("in-turn", budget: null);

        Assert.NotEqual(inStep, inTurn);
        Assert.Equal(inStep.Order(), inTurn.Order());
        Assert.Equal(Export("in-step"), Export("in-turn"));
        Assert.Equal(Export("in-step", "steps"), Export("in-turn", "steps"));
        AssertSameRows("in-step", "in-turn", "evaluations");

        async Task<List<double>> CallsOfAsync(string folder, int? budget)
        {
            List<double> calls = [];
            var study = new OptimizeStudy
            {
                Model = new Model("wells", ["x", "a"], ["f"], Wells),
                Minimize = "f",
                Starts = 5,
                Batch = batch,
                MaxEvaluations = budget,
                Parameters = { ["a"] = Values.Range(0, 0.1, 40) },
                Over =
                {
                    ["x"] = new() { Min = -2, Max = 3 },
                },
            };
            await new Sweeper { Node = new() { Workers = 1 } }.RunAsync(study, PathOf(folder));
            return calls;

            void Wells(ReadOnlySpan<double> p, Span<double> outputs)
            {
                calls.Add(p[0]);
                outputs[0] = 1 + Math.Pow((p[0] * p[0]) - 1, 2) + (p[1] * p[0]);
            }
        }
    }

    private static Job Timed(Job job, TimeProvider clock)
    {
        var source = (StudySource)job.Source;
        var context = source.ContextIn(BuiltIns.Catalog) with { Clock = clock };
        return job with { Plan = new StudyFormat(BuiltIns.Catalog).Read(source).Plan(context) };
    }

    private Task<RunSnapshot> RunAsync(Job job, TimeProvider clock, string folder)
    {
        var request = new RunRequest(Timed(job, clock), PathOf(folder), new NodeSettings { Workers = 3 });
        return Run.ExecuteAsync(request, new EngineServices(), default).WaitAsync(HangTimeout);
    }

    /// <summary>It moves on by a step whenever it is read.</summary>
    private sealed class SteppingClock(TimeSpan step) : TimeProvider
    {
        private long ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Interlocked.Add(ref ticks, step.Ticks);
    }
}

using System.Collections.Concurrent;
using AcidSweep.Engine;
using Microsoft.Extensions.Time.Testing;

namespace AcidSweep.Tests;

/// <summary>The library's progress, cancellation, logging and workers, with a model in this process.</summary>
public class SweeperTests : Scratch
{
    private const int Points = 40;
    private const string Study = """{"model": "square", "parameters": {"x": {"from": 0, "to": 39, "step": 1}}}""";

    /// <summary>The one point at which the model fails.</summary>
    private const int Unlucky = 13;

    /// <summary>The points from this one on wait for <see cref="release"/>.</summary>
    private const int FirstHeld = 20;

    private readonly TaskCompletionSource release = new();
    private readonly ConcurrentQueue<double> calls = new();
    private readonly ConcurrentQueue<string> messages = new();

    private Model Square => new("square", ["x"], ["y"], ComputeSquare);

    private string Out => PathOf("out");

    [Fact]
    public async Task Progress_is_reported_while_a_run_goes_and_when_it_has_ended()
    {
        List<RunProgress> reports = [];
        var sweeper = new Sweeper(Square)
        {
            Node = new() { Workers = 1 },
            Progress = new DirectProgress(Record),
        };
        await sweeper.RunAsync(Study, Out).WaitAsync(HangTimeout);

        Assert.Contains(reports, report => report.Done is > 0 and <= FirstHeld);
        Assert.Equal(reports.Select(report => report.Done).Order(), reports.Select(report => report.Done));
        Assert.Equal(reports.Select(report => report.Elapsed).Order(), reports.Select(report => report.Elapsed));
        Assert.True(reports[^1] is { Done: Points, Points: Points, Failed: 1, Elapsed.Ticks: > 0 });

        // A run with nothing left to do reports too, and counts what was stored before.
        reports.Clear();
        await sweeper.RunAsync(Study, Out);
        Assert.True(reports[^1] is { Done: Points, Points: Points, Failed: 1 });

        void Record(RunProgress report)
        {
            reports.Add(report);
            if (report.Done > 0)
            {
                release.TrySetResult();
            }
        }
    }

    [Fact]
    public async Task A_progress_callback_that_throws_costs_no_work_and_is_told_of_once()
    {
        var log = new RecordingLoggers();
        var sweeper = new Sweeper(Square)
        {
            Log = messages.Enqueue,
            LoggerFactory = log,
            Progress = new DirectProgress(_ =>
            {
                release.TrySetResult();
                throw new FormatException("a slip");
            }),
        };
        await sweeper.RunAsync(Study, Out).WaitAsync(HangTimeout);

        AssertRightRows();
        Assert.Contains("FormatException: a slip", Assert.Single(messages));
        Assert.Single(log.Entries, entry => entry.Contains("Warning AcidSweep.Sweeper: the progress callback threw"));
    }

    [Fact]
    public async Task A_cancelled_run_keeps_its_rows_and_resumes_with_the_rest()
    {
        using var cancellation = new CancellationTokenSource();
        RunProgress last = null;
        var cancelled = new Sweeper(Square)
        {
            Node = new() { Workers = 1 },
            Progress = new DirectProgress(Cancel),
        };
        var running = cancelled.RunAsync(Study, Out, RunMode.Resume, cancellation.Token).WaitAsync(HangTimeout);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
        long kept = Stored("out");
        Assert.InRange(kept, 1, FirstHeld);
        Assert.Equal(kept, last.Done);

        // The second run has a model of its own, since the first one's thread is still held.
        ConcurrentQueue<double> resumedCalls = new();
        var unheld = new Model("square", ["x"], ["y"], (x, y) =>
        {
            resumedCalls.Enqueue(x[0]);
            y[0] = SquareOrFail(x[0]);
        });
        double[] missing = [.. AllPoints().Except(Rows("out").Select(row => row["x"]))];
        await new Sweeper(unheld).RunAsync(Study, Out);
        release.SetResult();
        Assert.Equal(missing, resumedCalls.Order());
        AssertRightRows();

        void Cancel(RunProgress report)
        {
            last = report;
            if (report.Done > 0)
            {
                cancellation.Cancel();
            }
        }
    }

    [Fact]
    public async Task The_engine_and_Akka_log_to_the_factory()
    {
        release.SetResult();
        var log = new RecordingLoggers();
        await new Sweeper(Square) { Log = messages.Enqueue, LoggerFactory = log }.RunAsync(Study, Out);

        Assert.Contains(log.Entries, entry => entry.Contains("Debug AcidSweep.Engine.Writer: committed"));
        Assert.Contains("Debug AcidSweep.Engine.Run: ended with 40 of 40 done", log.Entries);
        Until(() => log.Entries.Any(entry => entry.Contains("Debug Akka: ")), () => string.Join('\n', log.Entries));
        Assert.Empty(messages);
    }

    [Fact]
    public async Task A_remote_worker_solves_every_point_and_ends_with_the_run_if_asked_to()
    {
        release.SetResult();
        string address = FreeAddress();
        var working = Worker(
                new()
                {
                    Join = address,
                    Workers = 2,
                    ExitWhenDone = true,
                },
                Square
            )
            .WorkAsync();
        await CoordinateAsync(address);

        await working.WaitAsync(HangTimeout);
        AssertRightRows();
        Assert.Equal(AllPoints(), calls.Order());
        Assert.Contains("the run is finished", messages);
    }

    [Fact]
    public async Task A_worker_serves_one_run_after_another_until_it_is_cancelled()
    {
        release.SetResult();
        string address = FreeAddress();
        using var cancellation = new CancellationTokenSource();
        var working = Worker(new() { Join = address, Workers = 1 }, Square).WorkAsync(cancellation.Token);
        await CoordinateAsync(address);
        UntilFree(address);
        await CoordinateAsync(address);
        AssertRightRows();
        Assert.False(working.IsCompleted);

        cancellation.Cancel();
        await working.WaitAsync(HangTimeout);
    }

    [Fact]
    public async Task A_worker_that_is_cancelled_at_work_leaves_and_another_takes_over()
    {
        string address = FreeAddress();
        using var cancellation = new CancellationTokenSource();
        var running = CoordinateAsync(address);
        var working = Worker(new() { Join = address, Workers = 1 }, Square).WorkAsync(cancellation.Token);
        Until(() => calls.Any(x => x >= FirstHeld), AllMessages);

        cancellation.Cancel();
        await working.WaitAsync(HangTimeout);
        Assert.Contains("leaving", messages);
        UntilSaid("no workers are left");

        release.SetResult();
        var takingOver = Worker(new() { Join = address, ExitWhenDone = true }, Square).WorkAsync();
        await Task.WhenAll(running, takingOver).WaitAsync(HangTimeout);
        AssertRightRows();
    }

    [Fact]
    public async Task A_worker_that_lacks_the_model_is_refused_and_the_run_waits_for_another()
    {
        release.SetResult();
        string address = FreeAddress();
        var running = CoordinateAsync(address);
        var lacking = Worker(new() { Join = address }).WorkAsync().WaitAsync(HangTimeout);
        var refusal = await Assert.ThrowsAsync<InputException>(() => lacking);
        Assert.Contains("cannot run the coordinator's study", refusal.Message);
        Assert.Contains("'square'", refusal.Message);
        UntilSaid("cannot run this study");

        var able = Worker(new() { Join = address, ExitWhenDone = true }, Square).WorkAsync();
        await Task.WhenAll(running, able).WaitAsync(HangTimeout);
        AssertRightRows();
    }

    [Fact]
    public async Task A_worker_gives_up_after_its_join_timeout()
    {
        string address = FreeAddress();
        var working = Worker(new() { Join = address, JoinTimeout = 0 }).WorkAsync().WaitAsync(HangTimeout);
        var stop = await Assert.ThrowsAsync<RunStoppedException>(() => working);
        Assert.StartsWith($"cannot reach the coordinator at {address}: ", stop.Message);
    }

    [Fact]
    public async Task The_join_timeout_goes_by_the_injected_clock()
    {
        var time = new FakeTimeProvider();
        var started = time.GetUtcNow();
        var settings = new NodeSettings { Join = FreeAddress(), JoinTimeout = TimeSpan.FromDays(1).TotalSeconds };
        var working = WorkerNode.RunAsync(settings, StudyLoader.BuiltIn.Receive, new() { Time = time }, default);
        Until(EndedAfterAnotherHour, () => "the worker is still waiting");

        await Assert.ThrowsAsync<RunStoppedException>(() => working);
        Assert.True(time.GetUtcNow() - started > TimeSpan.FromDays(1));

        bool EndedAfterAnotherHour()
        {
            time.Advance(TimeSpan.FromHours(1));
            return working.IsCompleted;
        }
    }

    [Fact]
    public async Task A_worker_needs_an_address_to_join()
    {
        var refusal = await Assert.ThrowsAsync<InputException>(() => new Sweeper(Square).WorkAsync());
        Assert.Equal("a worker needs --join HOST:PORT", refusal.Message);
    }

    private static IEnumerable<double> AllPoints() => Enumerable.Range(0, Points).Select(x => (double)x);

    private static double SquareOrFail(double x) => x == Unlucky ? double.NaN : x * x;

    private static void UntilFree(string address)
    {
        var endpoint = System.Net.IPEndPoint.Parse(address);
        Until(() => Record.Exception(() => Endpoints.Claim(endpoint)) is null, () => $"{address} is still in use");
    }

    private void ComputeSquare(ReadOnlySpan<double> parameters, Span<double> outputs)
    {
        double x = parameters[0];
        calls.Enqueue(x);
        if (x >= FirstHeld)
        {
            release.Task.Wait(HangTimeout);
        }

        outputs[0] = SquareOrFail(x);
    }

    /// <summary>A busy machine must not make one node of a test take another for dead.</summary>
    private Sweeper Worker(NodeSettings node, params Model[] models)
    {
        node.FailureTimeout = 20;
        return new(models) { Node = node, Log = messages.Enqueue };
    }

    /// <summary>Runs the study with no workers of its own, and a model that would give wrong rows if it ran.</summary>
    private Task<Results> CoordinateAsync(string address)
    {
        var coordinator = new Sweeper(new Model("square", ["x"], ["y"], (_, y) => y[0] = -1))
        {
            Node = new()
            {
                Listen = address,
                Workers = 0,
                FailureTimeout = 20,
            },
            Log = messages.Enqueue,
        };
        return coordinator.RunAsync(Study, Out, RunMode.Overwrite).WaitAsync(HangTimeout);
    }

    private string AllMessages() => string.Join('\n', messages);

    private void UntilSaid(string text) => Until(() => messages.Any(message => message.Contains(text)), AllMessages);

    private void AssertRightRows()
    {
        var rows = Rows("out");
        Assert.Equal(AllPoints().Select(SquareOrFail), rows.Select(row => row["y"]));
        Assert.Equal(Unlucky, Assert.Single(rows, row => row.Status != "ok")["x"]);
    }
}

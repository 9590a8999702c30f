using AcidSweep.Engine;
using AcidSweep.Storage;
using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using Akka.TestKit.Xunit2;
using Microsoft.Extensions.Time.Testing;

namespace AcidSweep.Tests;

/// <summary>The actors one at a time, with probes around them and a clock that moves only when a test says.</summary>
public class ActorTests() : TestKit(ActorSystems.Common + "\nakka.test.single-expect-default = 30s")
{
    private static readonly TimeSpan Millisecond = TimeSpan.FromMilliseconds(1);
    private readonly TaskCompletionSource<RunEnd> ended = new();
    private readonly FakeTimeProvider time = new();
    private readonly RecordingLoggers log = new();

    private EngineServices Services => new() { Time = time, Loggers = log };

    [Fact]
    public async Task A_run_ends_only_once_the_writer_has_stored_every_row()
    {
        var job = Grid(100);
        var writer = CreateTestProbe();
        var coordinator = StartCoordinator(job, writer);
        using var crew = new Crew(job, new("here", 2, Local: true), new(job, [], _ => { }), Services);
        Sys.ActorOf(Worker.Props(crew, coordinator));

        writer.ExpectMsg<Begin>();
        Assert.Equal(EventKind.Join, writer.ExpectMsg<RunEvent>().Event);
        List<long> indices = [];
        while (writer.ExpectMsg<object>() is Store store)
        {
            indices.AddRange(store.Batch.MainTable.Indices);
        }

        Assert.True(Assert.IsType<Checkpoint>(writer.LastMessage).Last);
        Assert.Equal(Enumerable.Range(0, 100).Select(index => (long)index), indices.Order());
        Assert.False(ended.Task.IsCompleted);
        writer.Reply(new WriterClosed(null));
        Assert.Equal(100, (await ended.Task).Snapshot.Done);
    }

    [Fact]
    public void Leases_stop_while_the_writer_is_behind()
    {
        var job = Grid(100_000_000);
        var coordinator = StartCoordinator(job, CreateTestProbe());
        using var solver = job.CreateSolver();
        coordinator.Tell(new WorkerReady("probe", 1, Local: true), TestActor);

        long cells = 0;
        Queue<Lease> leases = new(MessagesSoFar(coordinator).Cast<Lease>());
        while (leases.TryDequeue(out var lease))
        {
            var batch = solver.Solve(lease.Range, TimeSpan.MaxValue, default);
            cells += batch.Cells;
            Assert.InRange(cells, 0, 1.5 * Coordinator.MaxBacklog);
            coordinator.Tell(new Solved(lease.Id, batch, Millisecond), TestActor);
            MessagesSoFar(coordinator).ForEach(next => leases.Enqueue((Lease)next));
        }

        Assert.True(cells >= Coordinator.MaxBacklog);
        Assert.Single(log.Entries, entry => entry.Contains("leasing pauses"));
        coordinator.Tell(new Stored(cells));
        ExpectMsg<Lease>();
        Assert.Single(log.Entries, entry => entry.Contains("leasing goes on"));
    }

    [Fact]
    public void The_leases_of_a_lost_worker_go_to_another()
    {
        var coordinator = StartCoordinator(Grid(1), CreateTestProbe());
        var lost = CreateTestProbe();
        lost.Send(coordinator, new WorkerReady("lost", 1, Local: false));
        var lease = lost.ExpectMsg<Lease>();
        lost.Send(coordinator, WorkerGone.Silent);

        coordinator.Tell(new WorkerReady("next", 1, Local: false), TestActor);
        Assert.Equal(lease.Range, ExpectMsg<Lease>().Range);
        Assert.Contains(log.Entries, entry => entry.Contains("lost lease 1 of [0, 1) with lost"));
        Assert.Contains(log.Entries, entry => entry.Contains("reissued [0, 1) to next"));
    }

    [Fact]
    public void Commits_go_by_the_injected_clock_and_do_not_queue_up()
    {
        var writer = CreateTestProbe();
        var coordinator = StartCoordinator(Grid(1), writer);
        var started = time.GetUtcNow();
        TickAfter(TimeSpan.Zero);
        TickAfter(Coordinator.CommitInterval);
        coordinator.Tell(new Committed());
        TickAfter(Coordinator.CommitInterval - Millisecond);
        TickAfter(Millisecond);
        TickAfter(Coordinator.CommitInterval);
        coordinator.Tell(new Interrupt());

        var checkpoints = writer.ReceiveN(3).Cast<Checkpoint>().ToArray();
        Assert.Equal([1.5, 3.0, 4.5], checkpoints.Select(checkpoint => checkpoint.Session.Seconds));
        Assert.Equal([false, false, true], checkpoints.Select(checkpoint => checkpoint.Last));
        Assert.Equal(started, checkpoints[0].Session.Started);

        void TickAfter(TimeSpan pause)
        {
            MessagesSoFar(coordinator);
            time.Advance(pause);
            coordinator.Tell(Tick.Instance);
        }
    }

    [Fact]
    public void A_writer_that_fails_says_so_and_writes_nothing_more()
    {
        var sink = new FullDisk();
        var writer = Sys.ActorOf(Writer.Props(sink, Services));
        var checkpoint = new Checkpoint(new(default, 0, 0, "", []), Last: false);
        writer.Tell(checkpoint, TestActor);
        writer.Tell(checkpoint, TestActor);

        var closed = Assert.IsType<WriterClosed>(Assert.Single(MessagesSoFar(writer)));
        Assert.IsType<IOException>(closed.Error);
        Assert.Equal(1, sink.Commits);
    }

    private static Job Grid(long count) =>
        Parse(StudyOf("{'type': 'formula', 'outputs': {'y': 'x'}}", $"x={{'from':1,'to':{count},'step':1}}"));

    private IActorRef StartCoordinator(Job job, TestProbe writer) =>
        Sys.ActorOf(
            Coordinator.Props(job, new(new()), new(JudgesNodes: false), ForwardActor.Props(writer), Services, ended)
        );

    /// <summary>
    /// What an actor has sent here by the time that it has worked off its mailbox. It answers an Identify after all
    /// earlier messages, so an absence is known without waiting for it.
    /// </summary>
    private List<object> MessagesSoFar(IActorRef actor)
    {
        actor.Tell(new Identify("so far"), TestActor);
        List<object> messages = [];
        while (ExpectMsg<object>() is not ActorIdentity)
        {
            messages.Add(LastMessage);
        }

        return messages;
    }

    private sealed class FullDisk : IResultSink
    {
        public int Commits { get; private set; }

        public void Add(RowBatch batch) => batch.Dispose();

        public void Commit(Session progress, bool isLast)
        {
            Commits++;
            throw new IOException("no space left");
        }

        public void Begin() { }

        public void ForgetModelFile(string name) { }

        public void AddEvaluations(RowBuffer rows) => rows.Dispose();

        public void Log(RunEvent entry) { }

        public void Dispose() { }
    }
}

using AcidSweep.Engine;
using AcidSweep.Storage;
using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using Akka.TestKit.Xunit2;

namespace AcidSweep.Tests;

public class ActorTests() : TestKit(ActorSystems.Common + "\nakka.test.single-expect-default = 30s")
{
    private readonly TaskCompletionSource<RunEnd> ended = new();

    [Fact]
    public async Task A_run_ends_only_once_the_writer_has_stored_every_row()
    {
        var (study, writer) = (Grid(100), CreateTestProbe());
        var coordinator = Start(study, writer);
        Sys.ActorOf(Worker.Props(study, new("here", 2, Local: true), coordinator, new()));
        List<long> indices = [];
        await writer.FishForMessageAsync(message =>
        {
            indices.AddRange(message is Store store ? store.Batch.Tables[0].Indices.ToArray() : []);
            return message is Checkpoint { Last: true };
        });
        Assert.Equal(Enumerable.Range(0, 100).Select(i => (long)i), indices.Order());
        Assert.False(ended.Task.IsCompleted);
        writer.Reply(new WriterClosed(null));
        Assert.Equal(100, (await ended.Task).Progress.Done);
    }

    [Fact]
    public void Leases_stop_while_the_writer_is_behind()
    {
        var (study, writer) = (Grid(100_000_000), CreateTestProbe());
        var coordinator = Start(study, writer);
        using var solver = study.CreateSolver();
        coordinator.Tell(new WorkerReady("probe", 1, Local: true), TestActor);
        long cells = 0;
        while (ReceiveOne(TimeSpan.FromSeconds(cells < Coordinator.MaxBacklog ? 30 : 0.5)) is Lease lease)
        {
            var batch = solver.Solve(lease.Range, lease.Budget, default);
            cells += batch.Cells;
            coordinator.Tell(new Solved(lease.Id, batch, TimeSpan.FromMilliseconds(1)), TestActor);
            Assert.InRange(cells, 0, 1.5 * Coordinator.MaxBacklog);
        }

        coordinator.Tell(new Stored(cells));
        ExpectMsg<Lease>();
    }

    [Fact]
    public void The_leases_of_a_lost_worker_go_to_another()
    {
        var (coordinator, lost) = (Start(Grid(1), CreateTestProbe()), CreateTestProbe());
        lost.Send(coordinator, new WorkerReady("lost", 1, Local: false));
        var lease = lost.ExpectMsg<Lease>();
        lost.Send(coordinator, new WorkerGone(Vanished: true));
        coordinator.Tell(new WorkerReady("next", 1, Local: false), TestActor);
        Assert.Equal(lease.Range, ExpectMsg<Lease>().Range);
    }

    [Fact]
    public void A_writer_that_fails_says_so_and_writes_nothing_more()
    {
        var sink = new FullDisk();
        var (writer, checkpoint) = (
            Sys.ActorOf(Writer.Props(sink)),
            new Checkpoint(new(default, 0, 0, "", []), Last: false)
        );
        writer.Tell(checkpoint, TestActor);
        writer.Tell(checkpoint, TestActor);
        Assert.IsType<IOException>(ExpectMsg<WriterClosed>().Error);
        ExpectNoMsg(TimeSpan.FromMilliseconds(200));
        Assert.Equal(1, sink.Commits);
    }

    private static Job Grid(long count) =>
        Parse(StudyOf("{'type': 'formula', 'outputs': {'y': 'x'}}", $"x={{'from':1,'to':{count},'step':1}}"));

    private IActorRef Start(Job study, TestProbe writer) =>
        Sys.ActorOf(Coordinator.Props(study, new(), ForwardActor.Props(writer), new Silent(), ended));

    private sealed class Silent : IRunObserver
    {
        public void Report(Progress progress) { }

        public void Say(string message) { }
    }

    private sealed class FullDisk : IResultSink
    {
        public int Commits { get; private set; }

        public void Add(RowBatch batch) => batch.Dispose();

        public void Commit() => throw new IOException($"no space for commit {++Commits}");

        public void Record(Session session) { }

        public void Dispose() { }
    }
}

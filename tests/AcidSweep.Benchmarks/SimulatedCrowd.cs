using System.Diagnostics;
using AcidSweep.Engine;
using AcidSweep.Storage;
using Akka.Actor;
using Microsoft.Extensions.Logging.Abstractions;

namespace AcidSweep.Benchmarks;

/// <summary>
/// How busy one coordinator keeps 10,000 workers on points of one second. The coordinator, its writer, the disk and the
/// clock are real. The workers are timers, since that many threads would only measure this machine's scheduler.
/// </summary>
internal static class SimulatedCrowd
{
    private const int Nodes = 100;
    private const int ThreadsOfNode = 100;
    private static readonly TimeSpan PointTime = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SettlingTime = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan MeasuredTime = TimeSpan.FromSeconds(20);

    /// <summary>The share of the time for which the workers are at a point.</summary>
    public static Dictionary<string, double> Measure()
    {
        var model = new Model("copy", ["x"], ["y"], (x, y) => y[0] = x[0]);
        var endless = new SweepStudy { Model = model, Parameters = { ["x"] = Values.Steps(1, 1e9, step: 1) } };
        var job = StudyLoader.BuiltIn.Prepare(endless);
        string path = Directory.CreateTempSubdirectory().FullName;
        var tally = new BusyTally();
        using (var folder = RunFolder.Open(path, job, default, TimeProvider.System))
        {
            Coordinate(job, folder, tally);
        }

        Directory.Delete(path, recursive: true);
        return new() { ["busy"] = tally.Total / (Nodes * ThreadsOfNode * MeasuredTime) };
    }

    private static void Coordinate(Job job, RunFolder folder, BusyTally tally)
    {
        using var system = ActorSystems.Local(NullLoggerFactory.Instance);
        var services = new EngineServices();
        var ended = new TaskCompletionSource<RunEnd>();
        var writer = Writer.Props(new ResultWriter(folder), services);
        var coordinator = system.ActorOf(
            Coordinator.Props(job, new(folder.Stored), new(JudgesNodes: true), writer, services, ended)
        );
        for (int node = 0; node < Nodes; node++)
        {
            system.ActorOf(Props.Create(() => new WaitingNode(job.CreateSolver(), coordinator, tally)));
        }

        Thread.Sleep(SettlingTime + MeasuredTime);
        coordinator.Tell(new Interrupt());
        var end = ended.Task.GetAwaiter().GetResult();
        if ((end.Fault ?? end.WriteError) is { } error)
        {
            throw new InvalidOperationException("the coordinator stopped", error);
        }
    }

    /// <summary>Adds up the part of all work that falls in the measured time.</summary>
    private sealed class BusyTally
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();
        private long ticks;

        public TimeSpan Now => clock.Elapsed;

        public TimeSpan Total => new(Interlocked.Read(ref ticks));

        public void Add(TimeSpan start, TimeSpan end) => Interlocked.Add(ref ticks, Clamped(end) - Clamped(start));

        private static long Clamped(TimeSpan time) => Math.Clamp((time - SettlingTime).Ticks, 0, MeasuredTime.Ticks);
    }

    /// <summary>A node that keeps its books as a real one does, and delivers a lease's rows when due.</summary>
    private sealed class WaitingNode(IRangeSolver solver, IActorRef coordinator, BusyTally tally)
        : UntypedActor,
            IWithTimers
    {
        private readonly LeaseDesk desk = new(keepsResults: true);

        public ITimerScheduler Timers { get; set; } = null!;

        protected override void PreStart() =>
            desk.Attach(new(Self.Path.Name, ThreadsOfNode, Local: false), coordinator.Tell, tally.Now);

        protected override void OnReceive(object message)
        {
            if (message is RunningLease due)
            {
                desk.Finish(due, solver.Solve(due.Lease.Range, TimeSpan.MaxValue, default), tally.Now);
            }
            else
            {
                desk.Receive(message, tally.Now);
            }

            while (desk.Running.Count < ThreadsOfNode && desk.Start(tally.Now) is { } work)
            {
                var duration = work.Lease.Range.Length * PointTime;
                tally.Add(work.Started, work.Started + duration);
                Timers.StartSingleTimer(work, work, duration);
            }
        }
    }
}

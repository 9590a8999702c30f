using AcidSweep.Engine;

namespace AcidSweep.Tests;

/// <summary>
/// One worker process: the real <see cref="LeaseDesk"/>, with threads that only let virtual time pass.
/// </summary>
internal sealed class SimulatedNode
{
    private const double SecondsToFail = 0.02;

    private readonly SimulatedCluster cluster;
    private readonly LeaseDesk desk = new(keepsResults: true);

    public SimulatedNode(SimulatedCluster cluster, int threads)
    {
        this.cluster = cluster;
        Identity = new($"node {cluster.Nodes.Count}", threads, Local: false);
        Clock.Every(Crew.ReviewInterval, Review);
    }

    public WorkerReady Identity { get; }

    /// <summary>Whether every point fails here.</summary>
    public bool IsBroken { get; set; }

    /// <summary>How many times longer a point takes here.</summary>
    public double Slowness { get; init; } = 1;

    public bool IsAlive { get; private set; } = true;

    /// <summary>
    /// Its account with the coordinator, while it has a session. Messages of any other session are lost.
    /// </summary>
    public NodeAccount Account { get; set; }

    /// <summary>Whether its link is down.</summary>
    public bool IsCutOff { get; set; }

    private VirtualClock Clock => cluster.Clock;

    private Workload Workload => cluster.Workload;

    public void Attach(Action<object> send) => desk.Attach(Identity, send, Clock.Now);

    public void Detach()
    {
        Account = null;
        desk.Detach();
    }

    public void Die()
    {
        IsAlive = false;
        Detach();
    }

    public void Receive(object message)
    {
        desk.Receive(message, Clock.Now);
        foreach (var work in desk.Running.Where(work => work.Stop.IsCancellationRequested).ToArray())
        {
            desk.Finish(work, batch: null, Clock.Now);
        }

        StartWaiting();
    }

    private void StartWaiting()
    {
        while (desk.Running.Count < Identity.Threads && desk.Start(Clock.Now) is { } work)
        {
            // As a real solver does, it stops after the point at which its budget runs out.
            var range = work.Lease.Range;
            var solved = range with { End = PointAfter(range, work.Lease.Budget) + 1 };
            double seconds = IsBroken ? SecondsToFail * solved.Length : Slowness * Workload.SecondsOf(solved);
            var rows = Workload.RowsOf(solved, IsBroken);
            cluster.Starts.Add((Clock.Now, this, solved));
            Clock.After(seconds, () => Finish(work, rows));
            if (cluster.Poison is { } poison && solved.Contains(poison))
            {
                Clock.After(Workload.SecondsOf(solved with { End = poison }), () => cluster.Kill(this));
            }
        }
    }

    private long PointAfter(IndexRange range, TimeSpan time) =>
        IsBroken
            ? Math.Min(range.Start + (long)(time.TotalSeconds / SecondsToFail), range.End - 1)
            : Workload.PointAfter(range, time.TotalSeconds / Slowness);

    private void Finish(RunningLease work, RowBatch rows)
    {
        if (IsAlive && desk.Running.Contains(work))
        {
            desk.Finish(work, rows, Clock.Now);
            StartWaiting();
        }
    }

    private bool Review()
    {
        foreach (var work in desk.Running.Where(work => !work.Cursor.IsCut))
        {
            work.Cursor.Index = PointAfter(work.Lease.Range, work.Lease.Budget);
        }

        desk.ReturnStuckWork(Clock.Now);
        return IsAlive;
    }
}

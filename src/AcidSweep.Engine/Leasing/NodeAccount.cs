namespace AcidSweep.Engine;

/// <summary>What the ledger knows of one worker node. Times count from the start of the session.</summary>
internal sealed class NodeAccount(WorkerReady identity, TimeSpan joined)
{
    /// <summary>A lease can take less than the clock resolves, and its speed must still be finite.</summary>
    private const double MinLeaseSeconds = 1e-6;

    /// <summary>The same for the rate of a node that has only just joined.</summary>
    private const double MinPresenceSeconds = 1e-3;

    private readonly Dictionary<long, OpenLease> leases = [];

    /// <summary>
    /// A node starts its leases in order, whenever a thread is free, so it need not say when it does.
    /// </summary>
    private readonly List<OpenLease> unstarted = [];

    /// <summary>Those that limit how many others it may hold.</summary>
    private readonly List<OpenLease> rationed = [];

    /// <summary>How many leases may wait behind those that run: one for each that has just come back quickly.</summary>
    private int reserve;
    private long storedPoints;
    private long pointsNotOk;

    public Guid Id => identity.Id;

    public string Name => identity.Name;

    public int Threads => identity.Threads;

    /// <summary>Whether it is in the coordinator's process, and so alive for as long as the coordinator is.</summary>
    public bool Local => identity.Local;

    public IReadOnlyDictionary<long, OpenLease> Leases => leases;

    /// <summary>Its speed on its last lease.</summary>
    public double PointsPerThreadSecond { get; private set; }

    /// <summary>The number of points that came back from its last lease.</summary>
    public long LastSolvedLength { get; private set; }

    public TimeSpan LastHeard { get; set; }

    /// <summary>When it left, or null while it is there.</summary>
    public TimeSpan? Left { get; set; }

    public bool IsExcluded { get; set; }

    /// <summary>The evaluations of searches for which its rows were the first.</summary>
    public long Evaluations { get; set; }

    public int RunningLeases => leases.Count - unstarted.Count;

    public bool HasIdleThread => leases.Count < Threads;

    /// <summary>Whether it may take another lease.</summary>
    public bool HasRoom =>
        leases.Count < Threads + reserve && rationed.TrueForAll(lease => leases.Count < lease.Item.Company);

    /// <summary>The latest time at which it is known to have been alive.</summary>
    public TimeSpan KnownAliveUntil(TimeSpan now) => Local ? now : LastHeard;

    public void Add(OpenLease lease, TimeSpan now)
    {
        leases[lease.Id] = lease;
        if (lease.Item.IsRationed)
        {
            rationed.Add(lease);
        }

        if (lease.Started is null)
        {
            unstarted.Add(lease);
            StartWaiting(now);
        }
    }

    public void Remove(OpenLease lease, TimeSpan now)
    {
        leases.Remove(lease.Id);
        rationed.Remove(lease);
        if (lease.Started is null)
        {
            unstarted.Remove(lease);
        }

        StartWaiting(now);
    }

    /// <summary>Notes a lease that came back.</summary>
    /// <param name="solved">The points that it solved.</param>
    /// <param name="took">The time that one thread needed for them.</param>
    /// <param name="wasQuick">Whether that is so short that the wait for the next lease would matter.</param>
    public void NoteSpeed(long solved, TimeSpan took, bool wasQuick)
    {
        PointsPerThreadSecond = solved / Math.Max(took.TotalSeconds, MinLeaseSeconds);
        LastSolvedLength = solved;
        reserve = wasQuick ? Math.Min(reserve + 1, Threads) : 0;
    }

    /// <summary>Its points have turned out slower than its last lease said.</summary>
    public void ForgetSpeed() => NoteSpeed(solved: 0, TimeSpan.Zero, wasQuick: false);

    /// <summary>Counts points for which its rows were the first.</summary>
    public void Credit(long points, long notOk)
    {
        storedPoints += points;
        pointsNotOk += notOk;
    }

    public NodeRecord ToRecord(TimeSpan now)
    {
        var presence = (Left ?? now) - joined;
        double pointsPerSecond = storedPoints / Math.Max(presence.TotalSeconds, MinPresenceSeconds);
        return new(
            Name,
            Threads,
            storedPoints,
            pointsPerSecond,
            Left is null,
            !Local,
            pointsNotOk,
            IsExcluded,
            Evaluations
        );
    }

    private void StartWaiting(TimeSpan now)
    {
        while (unstarted.Count > 0 && RunningLeases < Threads)
        {
            unstarted[0].Started = now;
            unstarted.RemoveAt(0);
        }
    }
}

namespace AcidSweep.Engine;

/// <summary>A lease that is out.</summary>
internal sealed class OpenLease(WorkItem item, TimeSpan issued)
{
    public WorkItem Item => item;

    public TimeSpan Issued => issued;

    /// <summary>How often its range was given to another node as well.</summary>
    public int Copies { get; set; }
}

/// <summary>What the ledger knows of one worker node. Times count from the start of the session.</summary>
internal sealed class NodeAccount(string name, int threads, bool local, TimeSpan joined)
{
    /// <summary>A lease can take less than the clock resolves, and its speed must still be finite.</summary>
    private const double MinLeaseSeconds = 1e-6;

    /// <summary>The same for the rate of a node that has only just joined.</summary>
    private const double MinPresenceSeconds = 1e-3;

    /// <summary>The points for which its rows were the first.</summary>
    private long acceptedPoints;

    public string Name => name;

    public int Threads => threads;

    /// <summary>Whether it is in the coordinator's process, and so alive for as long as the coordinator is.</summary>
    public bool Local => local;

    /// <summary>The leases that it holds, by their ids.</summary>
    public Dictionary<long, OpenLease> Leases { get; } = [];

    /// <summary>Its speed on its last lease.</summary>
    public double PointsPerThreadSecond { get; private set; }

    /// <summary>The number of points that came back from its last lease.</summary>
    public long LastSolvedLength { get; private set; }

    public TimeSpan LastHeard { get; set; }

    /// <summary>When it left, or null while it is there.</summary>
    public TimeSpan? Left { get; set; }

    public bool HasIdleThread => Leases.Count < threads;

    /// <summary>Whether it may take another lease.</summary>
    public bool HasRoom => Leases.Count < LeasePolicy.LeasesPerThread * threads && !HoldsIsolatedLease;

    private bool HoldsIsolatedLease => Leases.Count == 1 && Leases.Values.First().Item.IsIsolated;

    public bool Holds(IndexRange range) => Leases.Values.Any(lease => lease.Item.Range == range);

    /// <summary>The latest time at which it is known to have been alive.</summary>
    public TimeSpan KnownAliveUntil(TimeSpan now) => local ? now : LastHeard;

    /// <summary>Notes a lease that came back.</summary>
    /// <param name="solved">The points that it solved.</param>
    /// <param name="accepted">How many of them were not done before.</param>
    /// <param name="took">The time that one thread needed for them.</param>
    public void Credit(long solved, long accepted, TimeSpan took)
    {
        PointsPerThreadSecond = solved / Math.Max(took.TotalSeconds, MinLeaseSeconds);
        LastSolvedLength = solved;
        acceptedPoints += accepted;
    }

    public NodeRecord ToRecord(TimeSpan now)
    {
        var presence = (Left ?? now) - joined;
        double pointsPerSecond = acceptedPoints / Math.Max(presence.TotalSeconds, MinPresenceSeconds);
        return new(name, threads, acceptedPoints, pointsPerSecond, Connected: Left is null);
    }
}

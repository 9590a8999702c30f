namespace AcidSweep.Engine;

/// <summary>How large a lease is, how long it may take, and when it is overdue.</summary>
/// <param name="ClusterThreads">The threads of all the nodes that are there.</param>
internal readonly record struct LeasePolicy(int ClusterThreads)
{
    /// <summary>One lease is being solved, and one waits so that the thread never does.</summary>
    public const int LeasesPerThread = 2;

    /// <summary>A lease that three nodes have failed to return is slow in itself, and more would not help.</summary>
    public const int MaxCopies = 2;

    /// <summary>Long enough that a lease's messages cost little, and short enough to balance the load.</summary>
    private const double MinTargetMilliseconds = 40;

    /// <summary>Past 160 threads leases grow, which holds the coordinator to 4,000 of them a second.</summary>
    private const double TargetMillisecondsPerThread = 0.25;

    /// <summary>Points vary in cost, so a lease is cut short only when it is far beyond its target.</summary>
    private const int BudgetInTargets = 5;

    /// <summary>A speed that was measured on a few points may be far off, so sizes grow by this factor only.</summary>
    private const double MaxGrowth = 16;

    /// <summary>Leases shrink near the end, to leave this many for each thread, so that all finish together.</summary>
    private const double LastLeasesPerThread = 4;

    /// <summary>A lease waits for one target and is solved in another. The third is slack.</summary>
    private const int OverdueInTargets = 3;

    /// <summary>A lease that was copied already must be this many times later before it is copied again.</summary>
    private const int OverdueFactorAfterCopy = 10;

    /// <summary>What the network and a pause for garbage collection may add to a lease's time.</summary>
    private static readonly TimeSpan OverdueMargin = TimeSpan.FromSeconds(0.5);

    /// <summary>The time after which a worker returns the part of a lease that it has solved.</summary>
    public TimeSpan Budget => BudgetInTargets * Target;

    /// <summary>The time that a lease should take.</summary>
    private TimeSpan Target =>
        TimeSpan.FromMilliseconds(Math.Max(MinTargetMilliseconds, ClusterThreads * TargetMillisecondsPerThread));

    /// <summary>The number of points in a node's next lease. It is 1 until the node's speed is known.</summary>
    /// <param name="node">The node.</param>
    /// <param name="pointsLeft">The open points that are not done.</param>
    public long Size(NodeAccount node, long pointsLeft)
    {
        double solvedInTarget = node.PointsPerThreadSecond * Target.TotalSeconds;
        double growthLimit = MaxGrowth * node.LastSolvedLength;
        double shareOfRest = pointsLeft / (LastLeasesPerThread * ClusterThreads);
        double size = Math.Min(Math.Min(solvedInTarget, growthLimit), shareOfRest);
        return Math.Max((long)size, 1);
    }

    /// <summary>The age past which a lease may be copied, given how often it has been.</summary>
    public TimeSpan OverdueAfter(int copies)
    {
        var limit = OverdueMargin + (OverdueInTargets * Target);
        return copies == 0 ? limit : OverdueFactorAfterCopy * limit;
    }
}

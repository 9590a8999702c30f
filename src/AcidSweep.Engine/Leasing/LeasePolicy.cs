namespace AcidSweep.Engine;

/// <summary>How large a lease is, and how long it may take.</summary>
/// <param name="ClusterThreads">The threads of all the nodes that are there.</param>
internal readonly record struct LeasePolicy(int ClusterThreads)
{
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

    /// <summary>A lease of up to so many targets is as it was meant to be. A longer one has met a long point.</summary>
    private const int QuickInTargets = 2;

    /// <summary>The time after which a worker returns what it has not started of a lease.</summary>
    public TimeSpan Budget => BudgetInTargets * Target;

    /// <summary>The time that a lease should take.</summary>
    public TimeSpan Target =>
        TimeSpan.FromMilliseconds(Math.Max(MinTargetMilliseconds, ClusterThreads * TargetMillisecondsPerThread));

    public bool IsQuick(TimeSpan took) => took <= QuickInTargets * Target;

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
}

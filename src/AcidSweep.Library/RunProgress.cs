namespace AcidSweep;

/// <summary>How far a run is, as <see cref="Sweeper.Progress"/> is told.</summary>
public sealed class RunProgress
{
    internal RunProgress(long done, long points, long failed, TimeSpan elapsed, double? best)
    {
        Done = done;
        Points = points;
        Failed = failed;
        Elapsed = elapsed;
        Best = best;
    }

    /// <summary>
    /// How many points are solved, including those that the folder held already. The newest of them reach the disk
    /// within a few seconds, or when the run ends.
    /// </summary>
    public long Done { get; }

    /// <summary>The number of points in the study.</summary>
    public long Points { get; }

    /// <summary>How many of the solved points are not ok.</summary>
    public long Failed { get; }

    /// <summary>The time since the run was started, or since it was resumed.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>In an optimization, the best value of the objective that any point has seen; otherwise null.</summary>
    public double? Best { get; }
}

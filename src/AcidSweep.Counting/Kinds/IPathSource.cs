namespace AcidSweep.Counting;

/// <summary>Events for filters to follow.</summary>
/// <param name="Times">Their times, in order.</param>
/// <param name="Filter">The first model's filter at the start.</param>
/// <param name="Start">When the filters start.</param>
/// <param name="End">Until when they may be traced.</param>
internal sealed record EventPath(IEnumerable<double> Times, IIntensityFilter Filter, double Start, double End);

/// <summary>Where the paths of a point come from: a simulation, or a recording.</summary>
internal interface IPathSource
{
    /// <summary>For the rows' method column.</summary>
    string Method { get; }

    /// <summary>
    /// Simulated paths are numbered. Along a recording, a chain's state probabilities are stored instead.
    /// </summary>
    bool IsSimulated { get; }

    int Count { get; }

    /// <summary>Starts a path, given the first model's process.</summary>
    EventPath Begin(int path, IEventProcess process, in PointContext point);
}

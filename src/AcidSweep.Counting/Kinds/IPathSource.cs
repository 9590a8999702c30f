namespace AcidSweep.Counting;

/// <summary>Events for filters to follow.</summary>
/// <param name="Times">Their times, in order.</param>
/// <param name="Filter">The first model's filter at the start.</param>
/// <param name="Start">When the filters start.</param>
/// <param name="End">Until when they may be traced.</param>
internal sealed record EventPath(IEnumerable<double> Times, IIntensityFilter Filter, double Start, double End)
{
    /// <summary>Whether nothing is known of the time before its first event.</summary>
    public bool StartsAtEvent { get; init; }
}

/// <summary>The column that tells a point's paths apart.</summary>
/// <param name="Column">Its name.</param>
/// <param name="Type">Its type.</param>
/// <param name="Of">Its value for each path.</param>
internal sealed record PathNames(string Column, ColumnType Type, Func<int, TypedValue> Of);

/// <summary>Where the paths of a point come from: a simulation, or a recording.</summary>
internal interface IPathSource
{
    /// <summary>For the rows' method column.</summary>
    string Method { get; }

    /// <summary>Along a recording, the rows also have a chain's state probabilities, and the compensator.</summary>
    bool IsSimulated { get; }

    int Count { get; }

    /// <summary>It is null for a recording without trials.</summary>
    PathNames? Names { get; }

    /// <summary>Starts a path, given the first model's process.</summary>
    EventPath Begin(int path, IEventProcess process, in PointContext point);
}

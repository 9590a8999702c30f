namespace AcidSweep.Engine;

/// <summary>How far a run is.</summary>
/// <param name="Done">The points solved, in this session or before.</param>
/// <param name="Total">All points.</param>
/// <param name="Failed">Those that are done and not ok.</param>
/// <param name="Session">This session so far.</param>
internal sealed record RunSnapshot(long Done, long Total, long Failed, Session Session)
{
    public bool Finished => Done == Total;
}

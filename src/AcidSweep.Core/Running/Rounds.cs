namespace AcidSweep.Core;

/// <summary>
/// The order in which a plan's points may be solved. A search cannot propose a round before it has the results of the
/// rounds before it, so it keeps that round's indices closed until those are done.
/// </summary>
internal interface IRounds
{
    /// <summary>
    /// The ranges that may be solved now. They may include indices that are done or were opened before, and a range
    /// stays open once it was named. While any point is left, one that is left must be open.
    /// </summary>
    /// <remarks>
    /// The answer must follow from the arguments alone, so that a resumed run opens what an undisturbed one would.
    /// </remarks>
    /// <param name="points">The number of indices in the study.</param>
    /// <param name="done">The indices that have their rows, ok or not. It must not be changed or kept.</param>
    IEnumerable<IndexRange> OpenRanges(long points, IndexSet done);
}

/// <summary>The rounds of a plan whose points do not depend on each other: all are open from the start.</summary>
internal sealed class SingleRound : IRounds
{
    public static SingleRound Instance { get; } = new();

    public IEnumerable<IndexRange> OpenRanges(long points, IndexSet done) => [new(0, points)];
}

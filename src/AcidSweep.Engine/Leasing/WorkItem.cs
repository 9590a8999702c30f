namespace AcidSweep.Engine;

/// <summary>A range that waits or is out, and what is held against it.</summary>
internal readonly record struct WorkItem(IndexRange Range, Suspicion? Suspicion = null)
{
    /// <summary>
    /// Each death cuts a range into this many pieces. The four cuts before the last strike narrow 64⁴ indices, or 16
    /// million, down to one.
    /// </summary>
    private const int PiecesPerStrike = 64;

    /// <summary>If its range is one of tickets: the round that they are from.</summary>
    public CallRound? Round { get; init; }

    /// <summary>The calls that its tickets stand for. A range of points has none.</summary>
    public ModelCall[] Calls => Round?.Calls[(int)(Range.Start - Round.First)..(int)(Range.End - Round.First)] ?? [];

    /// <summary>The points that it is about, as a user knows them.</summary>
    public IndexRange Points => Round is null ? Range : IndexRange.Of(Round.Calls[0].Point);

    public int Strikes => Suspicion?.Strikes ?? 0;

    /// <summary>The most leases that its node may hold, this one included.</summary>
    public int Company => Suspicion?.Company ?? int.MaxValue;

    public bool IsRationed => Company < int.MaxValue;

    public IEnumerable<WorkItem> Split()
    {
        long pieceLength = (Range.Length + PiecesPerStrike - 1) / PiecesPerStrike;
        for (long start = Range.Start; start < Range.End; start += pieceLength)
        {
            long end = Math.Min(start + pieceLength, Range.End);
            yield return this with
            {
                Range = new(start, end),
            };
        }
    }
}

/// <summary>Calls of one search, whose tickets follow each other from the first.</summary>
internal sealed record CallRound(long First, ModelCall[] Calls)
{
    /// <summary>The item for a range, with the calls of its tickets if it has any.</summary>
    public static WorkItem ItemOf(IndexRange range, ModelCall[] calls) =>
        new(range) { Round = calls.Length == 0 ? null : new(range.Start, calls) };
}

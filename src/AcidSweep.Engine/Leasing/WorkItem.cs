namespace AcidSweep.Engine;

/// <summary>A range that waits or is out, and what is held against it.</summary>
internal readonly record struct WorkItem(IndexRange Range, Suspicion? Suspicion = null)
{
    /// <summary>
    /// Each death cuts a range into this many pieces. The four cuts before the last strike narrow 64⁴ indices, or 16
    /// million, down to one.
    /// </summary>
    private const int PiecesPerStrike = 64;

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

namespace AcidSweep.Engine;

/// <summary>
/// A range that waits or is out. A point can kill the process that solves it, and nobody is left to say which one did.
/// So each range that a vanished node held gets a strike and is cut up, until one point has enough strikes.
/// </summary>
/// <param name="Range">The indices.</param>
/// <param name="Strikes">The number of nodes that vanished while they held these indices.</param>
internal readonly record struct WorkItem(IndexRange Range, int Strikes = 0)
{
    /// <summary>The strikes at which a point is given up. The last three nodes were holding nothing else.</summary>
    public const int MaxStrikes = 5;

    /// <summary>One death may be chance. From the second on, a range runs alone, so that the blame is sure.</summary>
    private const int StrikesToIsolate = 2;

    /// <summary>
    /// Each death cuts a range into this many pieces. The four cuts before the last strike narrow 64⁴ indices, or 16
    /// million, down to one.
    /// </summary>
    private const int PiecesPerStrike = 64;

    public bool IsSuspect => Strikes > 0;

    /// <summary>Whether it must be the only lease of its node.</summary>
    public bool IsIsolated => Strikes >= StrikesToIsolate;

    /// <summary>Whether it is one point, which is given up if its node vanishes.</summary>
    public bool IsOnLastChance => Range.Length == 1 && Strikes + 1 >= MaxStrikes;

    /// <summary>The pieces of the range after its node has vanished, each with one more strike.</summary>
    public IEnumerable<WorkItem> StrikeAndSplit()
    {
        long pieceLength = (Range.Length + PiecesPerStrike - 1) / PiecesPerStrike;
        for (long start = Range.Start; start < Range.End; start += pieceLength)
        {
            long end = Math.Min(start + pieceLength, Range.End);
            yield return new(new IndexRange(start, end), Strikes + 1);
        }
    }
}

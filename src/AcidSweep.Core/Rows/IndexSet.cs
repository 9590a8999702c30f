namespace AcidSweep.Core;

/// <summary>The indices from <paramref name="Start"/> up to but not including <paramref name="End"/>.</summary>
internal readonly record struct IndexRange(long Start, long End)
{
    public long Length => End - Start;

    /// <summary>The range that holds one index.</summary>
    public static IndexRange Of(long index) => new(index, index + 1);

    public bool Contains(long index) => index >= Start && index < End;

    public bool Covers(IndexRange other) => other.Start >= Start && other.End <= End;
}

/// <summary>A set of indices as sorted, separate ranges, so that its size follows its gaps and not its count.</summary>
internal sealed class IndexSet
{
    private readonly GapList<IndexRange> ranges = new();

    public IndexSet(params IEnumerable<IndexRange> ranges)
    {
        // In this order each range goes at the end of the list, and nothing has to move.
        foreach (var range in ranges.OrderBy(range => range.Start))
        {
            Add(range);
        }
    }

    /// <summary>The ranges in ascending order. None is empty, and no two touch.</summary>
    public IReadOnlyList<IndexRange> Ranges => ranges;

    /// <summary>The number of indices.</summary>
    public long Count { get; private set; }

    /// <summary>Adds a range, merging it with those that it overlaps or touches.</summary>
    public void Add(IndexRange range)
    {
        if (range.Length <= 0)
        {
            return;
        }

        var merged = range;
        int first = FirstEndingAtOrAfter(range.Start);
        int next = first;
        while (next < ranges.Count && ranges[next].Start <= merged.End)
        {
            var neighbour = ranges[next];
            merged = new(Math.Min(merged.Start, neighbour.Start), Math.Max(merged.End, neighbour.End));
            Count -= neighbour.Length;
            next++;
        }

        ranges.Replace(first, next - first, merged);
        Count += merged.Length;
    }

    public bool Contains(long index) => Overlaps(IndexRange.Of(index));

    /// <summary>Whether every index of a range is in the set.</summary>
    public bool Covers(IndexRange range) => !Missing(range).Any();

    /// <summary>Whether any index of a range is in the set.</summary>
    public bool Overlaps(IndexRange range)
    {
        int position = FirstEndingAtOrAfter(range.Start + 1);
        return position < ranges.Count && ranges[position].Start < range.End;
    }

    /// <summary>The parts of a range that are not in the set, in ascending order.</summary>
    public IEnumerable<IndexRange> Missing(IndexRange range)
    {
        long gapStart = range.Start;
        for (int i = FirstEndingAtOrAfter(range.Start); i < ranges.Count; i++)
        {
            var present = ranges[i];
            if (present.Start >= range.End)
            {
                break;
            }

            if (present.Start > gapStart)
            {
                yield return new(gapStart, present.Start);
            }

            gapStart = Math.Max(gapStart, present.End);
        }

        if (gapStart < range.End)
        {
            yield return new(gapStart, range.End);
        }
    }

    /// <summary>A binary search for a range's position. It is the number of ranges if all end earlier.</summary>
    private int FirstEndingAtOrAfter(long index)
    {
        int low = 0;
        int high = ranges.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (ranges[middle].End < index)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}

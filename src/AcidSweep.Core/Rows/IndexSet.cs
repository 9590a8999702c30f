namespace AcidSweep.Core;

/// <summary>The indices from <paramref name="Start"/> up to but not including <paramref name="End"/>.</summary>
internal readonly record struct IndexRange(long Start, long End)
{
    public long Length => End - Start;
}

/// <summary>A set of indices as sorted, separate ranges, so that its size follows its gaps and not its count.</summary>
internal sealed class IndexSet
{
    private readonly List<IndexRange> ranges = [];

    public IndexSet(params IEnumerable<IndexRange> ranges)
    {
        foreach (var range in ranges.OrderBy(range => range.Start))
        {
            Add(range);
        }
    }

    public IReadOnlyList<IndexRange> Ranges => ranges;

    public long Count { get; private set; }

    public void Add(IndexRange range)
    {
        if (range.Length <= 0)
        {
            return;
        }

        int first = FirstEndingAtOrAfter(range.Start),
            last = first;
        for (; last < ranges.Count && ranges[last].Start <= range.End; last++)
        {
            Count -= ranges[last].Length;
            range = new(Math.Min(range.Start, ranges[last].Start), Math.Max(range.End, ranges[last].End));
        }

        ranges.RemoveRange(first, last - first);
        ranges.Insert(first, range);
        Count += range.Length;
    }

    public bool Contains(long index)
    {
        int position = FirstEndingAtOrAfter(index + 1);
        return position < ranges.Count && ranges[position].Start <= index;
    }

    /// <summary>The parts of a range that are not in the set.</summary>
    public IEnumerable<IndexRange> Missing(IndexRange range)
    {
        long next = range.Start;
        for (int i = FirstEndingAtOrAfter(next); i < ranges.Count && ranges[i].Start < range.End; i++)
        {
            if (ranges[i].Start > next)
            {
                yield return new(next, ranges[i].Start);
            }

            next = Math.Max(next, ranges[i].End);
        }

        if (next < range.End)
        {
            yield return new(next, range.End);
        }
    }

    private int FirstEndingAtOrAfter(long index)
    {
        int low = 0,
            high = ranges.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = ranges[middle].End < index ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

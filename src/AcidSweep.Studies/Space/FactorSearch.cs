namespace AcidSweep.Studies;

/// <summary>Finds the positions of a factor that have given values, by bisection over one of its parameters.</summary>
internal sealed class FactorSearch
{
    /// <summary>A factor that is no range is sorted in memory, which takes 16 bytes a position.</summary>
    private const int MostSorted = 100_000_000;

    /// <summary>So many positions show which parameter has the most distinct values.</summary>
    private const int SampledPositions = 4096;

    private readonly Factor factor;
    private readonly double[] scratch;

    /// <summary>The parameter that the bisection goes by.</summary>
    private readonly int keySlot;

    /// <summary>The position that has the n-th smallest value of that parameter.</summary>
    private readonly Func<long, long> positionOfRank;

    private readonly Rounding rounding = Rounding.OfNumber;

    public FactorSearch(Factor factor, int slotCount)
    {
        this.factor = factor;
        scratch = new double[slotCount];
        keySlot = factor.Slots.MaxBy(DistinctValues);
        if (!factor.IsMonotonic)
        {
            long[] sorted = SortedPositions();
            positionOfRank = rank => sorted[rank];
            return;
        }

        double first = KeyAt(0);
        double last = KeyAt(Count - 1);
        positionOfRank = rank => first <= last ? rank : Count - 1 - rank;
        rounding = Rounding.OfRange(first, last, factor.IsLog(keySlot));
    }

    public long Count => factor.Count;

    /// <summary>The positions at which all of the factor's parameters have these values, the nearest first.</summary>
    public long[] PositionsOf(double[] values)
    {
        double key = values[keySlot];
        double tolerance = rounding.Around(key);
        List<long> found = [];
        for (long rank = FirstRankFrom(key - tolerance); rank < Count; rank++)
        {
            long position = positionOfRank(rank);
            if (KeyAt(position).CompareTo(key + tolerance) > 0)
            {
                break;
            }

            if (factor.Slots.All(slot => rounding.Explains(values[slot], scratch[slot])))
            {
                found.Add(position);
            }
        }

        return [.. found.OrderBy(position => Math.Abs(KeyAt(position) - key)).ThenBy(position => position)];
    }

    private double KeyAt(long position) => ValueAt(position, keySlot);

    /// <summary>It leaves the position's other values in the scratch array.</summary>
    private double ValueAt(long position, int slot)
    {
        factor.Fill(position, scratch);
        return scratch[slot];
    }

    private int DistinctValues(int slot)
    {
        int samples = (int)Math.Min(Count, SampledPositions);
        return Enumerable.Range(0, samples).Select(i => ValueAt(i * (Count / samples), slot)).Distinct().Count();
    }

    private long[] SortedPositions()
    {
        if (Count > MostSorted)
        {
            throw new InputException(Invariant($"a design of more than {MostSorted:n0} points cannot extend a run"));
        }

        long[] positions = [.. Enumerable.Range(0, (int)Count)];
        double[] keys = Array.ConvertAll(positions, KeyAt);
        Array.Sort(keys, positions);
        return positions;
    }

    private long FirstRankFrom(double least)
    {
        long low = 0;
        long high = Count;
        while (low < high)
        {
            long middle = low + ((high - low) / 2);
            if (KeyAt(positionOfRank(middle)).CompareTo(least) < 0)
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

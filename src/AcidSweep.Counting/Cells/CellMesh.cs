namespace AcidSweep.Counting;

/// <summary>
/// A product of intervals over the range of the statistic. Cells are numbered with the last dimension varying fastest.
/// </summary>
internal sealed class CellMesh
{
    /// <summary>The least intervals in a dimension: interpolation lays a parabola through three centres.</summary>
    public const int MinIntervals = 3;

    private readonly double[][] edges;
    private readonly double[][] centres;

    /// <summary>Makes the mesh.</summary>
    /// <param name="counts">The intervals in each dimension.</param>
    /// <param name="edge">
    /// For a dimension and a fraction, the position at which that fraction of its intervals ends.
    /// </param>
    public CellMesh(int[] counts, Func<int, double, double> edge)
    {
        edges = new double[counts.Length][];
        centres = new double[counts.Length][];
        Count = 1;
        foreach (var (dimension, count) in counts.Index())
        {
            double[] line = [.. Enumerable.Range(0, count + 1).Select(i => edge(dimension, (double)i / count))];
            edges[dimension] = line;
            centres[dimension] = [.. line.Zip(line.Skip(1), (lower, upper) => (lower + upper) / 2)];
            Count *= count;
        }
    }

    /// <summary>The cells in all. With no dimensions there is one.</summary>
    public int Count { get; }

    public int Dimensions => edges.Length;

    /// <summary>Congruent cells, as in section II-G of Sinzger-D'Angelo and Koeppl.</summary>
    public static CellMesh Equidistant(CountingProcess process, int[] counts)
    {
        var range = process.StatisticRange;
        return new(counts, (d, fraction) => range[d].Min + (fraction * (range[d].Max - range[d].Min)));
    }

    /// <summary>The same number of intervals in each dimension, for about this many cells.</summary>
    public static int[] EvenCounts(int cells, int dimensions)
    {
        int root = (int)Math.Round(Math.Pow(cells, 1.0 / dimensions));
        return [.. Enumerable.Repeat(Math.Max(MinIntervals, root), dimensions)];
    }

    /// <summary>
    /// A map of [0, 1] onto a range that is linear for about <paramref name="scale"/> and exponential beyond.
    /// </summary>
    public static double Stretch(double min, double max, double scale, double fraction) =>
        min + (scale * (Math.Pow(1 + ((max - min) / scale), fraction) - 1));

    public double[] Edges(int dimension) => edges[dimension];

    public double[] Centres(int dimension) => centres[dimension];

    /// <summary>Writes the statistic at the centre of a cell.</summary>
    public void Centre(int cell, Span<double> statistic)
    {
        for (int d = Dimensions - 1; d >= 0; d--)
        {
            statistic[d] = centres[d][cell % centres[d].Length];
            cell /= centres[d].Length;
        }
    }

    /// <summary>
    /// The interval that holds a value, or the nearest one. It walks from a guess, which is seldom far off.
    /// </summary>
    public int Locate(int dimension, double value, int guess)
    {
        double[] line = edges[dimension];
        int lastInterval = line.Length - 2;
        int interval = guess;
        while (interval > 0 && value < line[interval])
        {
            interval--;
        }

        while (interval < lastInterval && value >= line[interval + 1])
        {
            interval++;
        }

        return interval;
    }
}

namespace AcidSweep.Counting;

/// <summary>A product of intervals over the range of the statistic, the last dimension varying fastest.</summary>
internal sealed class CellMesh
{
    private readonly double[][] edges;
    private readonly double[][] centres;

    /// <summary>Makes the mesh; <paramref name="edge"/> gives the position at which a fraction of one dimension's cells ends.</summary>
    public CellMesh(int[] counts, Func<int, double, double> edge)
    {
        edges =
        [
            .. counts.Select(
                (count, d) => Enumerable.Range(0, count + 1).Select(i => edge(d, (double)i / count)).ToArray()
            ),
        ];
        centres = [.. edges.Select(line => line.Zip(line.Skip(1), (a, b) => (a + b) / 2).ToArray())];
        Count = counts.Aggregate(1, (product, count) => product * count);
    }

    public int Count { get; }

    public int Dimensions => edges.Length;

    /// <summary>The paper's mesh: congruent cells.</summary>
    public static CellMesh Equidistant(CountingProcess process, int[] counts)
    {
        var range = process.StatisticRange;
        return new(counts, (d, fraction) => range[d].Min + (fraction * (range[d].Max - range[d].Min)));
    }

    public static int[] EvenCounts(int cells, int dimensions) =>
        [.. Enumerable.Repeat(Math.Max(3, (int)Math.Round(Math.Pow(cells, 1.0 / dimensions))), dimensions)];

    /// <summary>A map of [0, 1] onto a range that is linear for about <paramref name="scale"/> and exponential beyond.</summary>
    public static double Stretch(double min, double max, double scale, double fraction) =>
        min + (scale * (Math.Pow(1 + ((max - min) / scale), fraction) - 1));

    public double[] Edges(int dimension) => edges[dimension];

    public double[] Centres(int dimension) => centres[dimension];

    public void Centre(int cell, Span<double> statistic)
    {
        for (int d = Dimensions - 1; d >= 0; cell /= centres[d].Length, d--)
        {
            statistic[d] = centres[d][cell % centres[d].Length];
        }
    }

    /// <summary>The interval that holds a value, or the nearest one, searched from a guess.</summary>
    public int Locate(int dimension, double value, int guess)
    {
        var line = edges[dimension];
        while (guess > 0 && value < line[guess])
        {
            guess--;
        }

        while (guess < line.Length - 2 && value >= line[guess + 1])
        {
            guess++;
        }

        return guess;
    }
}

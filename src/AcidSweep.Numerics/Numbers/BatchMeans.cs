namespace AcidSweep.Numerics;

/// <summary>
/// A weighted mean along one simulated path, with a standard error from the scatter between consecutive batches. Batches
/// are merged while neighbours are correlated, so that a slowly mixing path does not understate its error.
/// </summary>
internal sealed class BatchMeans
{
    public const int Batches = 128;
    private const int FewestBatches = 16;
    private readonly double[] sums = new double[Batches];
    private readonly double[] weights = new double[Batches];

    public double Mean => sums.Sum() / weights.Sum();

    public double StandardError
    {
        get
        {
            double mean = Mean;
            double[] deviations = [.. sums.Zip(weights, (sum, weight) => sum - (mean * weight))];
            while (
                deviations.Length > FewestBatches
                && Lagged(deviations, 1) > Lagged(deviations, 0) / Math.Sqrt(deviations.Length)
            )
            {
                deviations = [.. deviations.Chunk(2).Select(pair => pair.Sum())];
            }

            return Math.Sqrt(
                    (Lagged(deviations, 0) + (2 * Math.Max(Lagged(deviations, 1), 0)))
                        * deviations.Length
                        / (deviations.Length - 1)
                ) / weights.Sum();
        }
    }

    /// <summary>The batch of one of <paramref name="count"/> samples.</summary>
    public static int BatchOf(long sample, long count) => (int)(sample * Batches / count);

    public void Add(int batch, double value, double weight = 1)
    {
        sums[batch] += value * weight;
        weights[batch] += weight;
    }

    private static double Lagged(double[] values, int lag) => values.Zip(values.Skip(lag), (a, b) => a * b).Sum();
}

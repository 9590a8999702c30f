namespace AcidSweep.Numerics;

/// <summary>
/// The method of batch means: a weighted mean of correlated samples, with a standard error from the scatter between
/// consecutive batches of them. Batches are merged while neighbours are correlated, so that a slowly mixing sequence
/// does not understate its error.
/// </summary>
internal sealed class BatchMeans
{
    /// <summary>The batches at the start. A power of two, so that they can be merged in pairs.</summary>
    public const int Batches = 128;

    /// <summary>Merging stops here, since the scatter of fewer batches is itself too uncertain.</summary>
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
            while (deviations.Length > FewestBatches && NeighboursAreCorrelated(deviations))
            {
                deviations = [.. deviations.Chunk(2).Select(pair => pair.Sum())];
            }

            // What correlation is left between neighbours may widen the error, but never narrows it.
            double covariance = Math.Max(SumOfProducts(deviations, lag: 1), 0);
            double scatter = SumOfProducts(deviations, lag: 0) + (2 * covariance);
            double varianceOfSum = scatter * deviations.Length / (deviations.Length - 1);
            return Math.Sqrt(varianceOfSum) / weights.Sum();
        }
    }

    /// <summary>The batch of one of <paramref name="count"/> samples.</summary>
    public static int BatchOf(long sample, long count) => (int)(sample * Batches / count);

    public void Add(int batch, double value, double weight = 1)
    {
        sums[batch] += value * weight;
        weights[batch] += weight;
    }

    /// <summary>
    /// Whether the autocorrelation at lag 1 passes 1/√n, its standard deviation for independent batches.
    /// </summary>
    private static bool NeighboursAreCorrelated(double[] deviations) =>
        SumOfProducts(deviations, lag: 1) > SumOfProducts(deviations, lag: 0) / Math.Sqrt(deviations.Length);

    private static double SumOfProducts(double[] values, int lag) =>
        values.Zip(values.Skip(lag), (earlier, later) => earlier * later).Sum();
}

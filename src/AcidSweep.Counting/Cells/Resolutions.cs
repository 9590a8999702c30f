namespace AcidSweep.Counting;

/// <summary>
/// A solution with two coarser ones, each with half the cells of the last in every direction. Cell methods converge
/// irregularly, and near a singular density only to first order, so the error is estimated from both changes.
/// </summary>
/// <param name="solveCoarsened">Solves with the intervals in every direction divided by its argument.</param>
internal sealed class Resolutions(Func<int, ResolvedAcid> solveCoarsened)
{
    /// <summary>At first order the error would equal the last change. This allows for the irregularity.</summary>
    private const double ChangeSafety = 2;

    /// <summary>A relative error for what all three share, such as the cut of an unbounded range.</summary>
    private const double SharedError = 1e-7;

    /// <summary>
    /// Events that leave the mesh lie far out in the tail, and so weigh more in a moment than their share.
    /// </summary>
    private const double EscapeWeight = 100;

    private readonly ResolvedAcid half = solveCoarsened(2);
    private readonly ResolvedAcid quarter = solveCoarsened(4);

    public ResolvedAcid Fine { get; } = solveCoarsened(1);

    /// <summary>A quantity of the finest solution, with its estimated error.</summary>
    public (double Value, double Error) Of(Func<ResolvedAcid, double> quantity)
    {
        double value = quantity(Fine);
        double coarseValue = quantity(half);
        double lastChange = Math.Abs(value - coarseValue);
        double changeBefore = Math.Abs(coarseValue - quantity(quarter));

        // At first order, each change is half the one before.
        double meshError = ChangeSafety * Math.Max(lastChange, changeBefore / 2);
        double sharedError = (SharedError + (EscapeWeight * Fine.Escape)) * Math.Abs(value);
        return (value, meshError + sharedError);
    }

    /// <summary>The error of the distribution function at each level.</summary>
    public double[] CdfErrors() => [.. Enumerable.Range(0, Fine.Cdf.Length).Select(i => Of(acid => acid.Cdf[i]).Error)];

    /// <summary>The error of the density at each level.</summary>
    public double[] PdfErrors() => [.. Enumerable.Range(0, Fine.Pdf.Length).Select(i => Of(acid => acid.Pdf[i]).Error)];
}

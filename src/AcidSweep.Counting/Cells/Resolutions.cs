namespace AcidSweep.Counting;

/// <summary>
/// A solution with two coarser ones, each with half the cells in every direction. Cell methods converge irregularly, and
/// near a singular density only to first order, so the error is taken from both changes.
/// </summary>
internal sealed class Resolutions(Func<int, ResolvedAcid> solveCoarsened)
{
    private readonly ResolvedAcid half = solveCoarsened(2);
    private readonly ResolvedAcid quarter = solveCoarsened(4);

    public ResolvedAcid Fine { get; } = solveCoarsened(1);

    public (double Value, double Error) Of(Func<ResolvedAcid, double> quantity)
    {
        double value = quantity(Fine),
            middle = quantity(half);
        return (
            value,
            (2 * Math.Max(Math.Abs(value - middle), Math.Abs(middle - quantity(quarter)) / 2))
                + ((1e-7 + (100 * Fine.Escape)) * Math.Abs(value))
        );
    }

    public double[] CdfErrors() => [.. Fine.Cdf.Select((_, i) => Of(acid => acid.Cdf[i]).Error)];
}

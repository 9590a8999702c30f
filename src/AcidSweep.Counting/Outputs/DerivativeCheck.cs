namespace AcidSweep.Counting;

/// <summary>
/// Finds the errors of an output's derivatives by computing them twice. The two solutions have different sizes, which
/// shows what truncation costs. One also has longer directions of differentiation, which changes nothing but the
/// rounding, and so shows what cancellation costs. Both are enlarged for as long as that is needed and helps.
/// </summary>
internal sealed class DerivativeCheck(QuantitySolver solver)
{
    /// <summary>No power of two, so that every product rounds differently.</summary>
    private const double Stretch = 1.2345678901234567;

    /// <summary>The difference is one sample of an error that may be all noise.</summary>
    private const double DifferenceSafety = 3;

    /// <summary>A larger pair of solutions is followed by another only if it left less than this share.</summary>
    private const double WorthwhileShare = 0.5;

    /// <summary>The <see cref="Oversize.Steps"/> of the smaller solution, in each attempt.</summary>
    private static readonly int[] Attempts = [0, 2, 4, 7];

    /// <summary>The errors that follow from that of the value. No derivative is taken to be better than this.</summary>
    public static Uncertainty<T> AtLeast<T>(in Estimate<T> estimate, T change)
        where T : unmanaged, IScalar<T> =>
        new(
            DerivativeTolerance.Spread(estimate.Error, change),
            DerivativeTolerance.Allowed(estimate.Value, estimate.Tolerance, estimate.Allowed, change)
        );

    /// <summary>The output with the errors of its derivatives, which are refined up to an order.</summary>
    public (Estimate<T> Estimate, Uncertainty<T> Errors) Compute<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        int order,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        var best = Compare(output, parameters, Attempts[0], point);
        foreach (int steps in Attempts.AsSpan(1))
        {
            double shortfall = PartWise.WorstRatio(best.Errors.Error, best.Errors.Allowed, order);
            if (shortfall <= 1 || !best.Estimate.Converged)
            {
                break;
            }

            var larger = Compare(output, parameters, steps, point);
            double left = PartWise.WorstRatio(larger.Errors.Error, larger.Errors.Allowed, order);
            if (left < shortfall && larger.Estimate.Converged)
            {
                best = larger;
            }

            if (left > WorthwhileShare * shortfall)
            {
                break;
            }
        }

        return best;
    }

    private (Estimate<T> Estimate, Uncertainty<T> Errors) Compare<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        int steps,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        Span<T> stretched = stackalloc T[parameters.Length];
        for (int i = 0; i < stretched.Length; i++)
        {
            stretched[i] = PartWise.Stretch(parameters[i], Stretch);
        }

        var smaller = solver.Compute<T>(output, stretched, new(steps, SparesLargest: true), point);
        var larger = solver.Compute(output, parameters, new(steps + 1, SparesLargest: false), point);
        T difference = PartWise.Abs(larger.Value - PartWise.Stretch(smaller.Value, 1 / Stretch));

        var least = AtLeast(larger, solver.Model.RelativeChange(parameters));
        T error = PartWise.WithValue(least.Error + (DifferenceSafety * difference), larger.Error);
        return (larger, least with { Error = error });
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// Finds the errors of an output's derivatives by computing them twice. The two solutions have different sizes, which
/// shows what truncation costs. One also has longer directions of differentiation, which changes nothing but the
/// rounding, and so shows what cancellation costs. The size grows for as long as that is needed and helps.
/// </summary>
/// <remarks>A gradient is computed once if <see cref="Estimate{T}.GradientErrorRatio"/> clears it.</remarks>
internal sealed class DerivativeCheck(QuantitySolver solver, ParameterScales scales)
{
    /// <summary>No power of two, so that every product rounds differently.</summary>
    private const double Stretch = 1.2345678901234567;

    /// <summary>The difference is one sample of an error that may be all noise.</summary>
    private const double DifferenceSafety = 3;

    /// <summary>A larger size is followed by another only if it left less than this share of an error.</summary>
    private const double WorthwhileShare = 0.5;

    /// <summary>
    /// A value that did not converge is the dearest, and its row is not ok anyway. Its derivatives are not checked, but
    /// taken to be this many times worse.
    /// </summary>
    private const double UncheckedRatio = 100;

    /// <summary>The output with the errors of its derivatives, which are refined up to an order.</summary>
    public (Estimate<T> Estimate, Uncertainty<T> Errors) Compute<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        int order,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        var usual = solver.Compute(output, parameters, new(Steps: 0, order), point);
        if (usual.SlopeErrors is not null)
        {
            return (usual, scales.MeasuredErrors(usual, parameters));
        }

        if (!usual.Converged)
        {
            return (usual, WithErrors(usual, parameters, UncheckedRatio * scales.LeastErrors(usual, parameters).Error));
        }

        if (T.Order == 1 && usual.GradientErrorRatio is { } ratio)
        {
            T change = solver.Model.ChangeOfInputs(parameters, solver.Workspace);
            var errors = WithErrors(usual, parameters, ratio * usual.Error * change);
            if (Shortfall(errors, order) <= 1)
            {
                return (usual, errors);
            }
        }

        return Refine(output, parameters, usual, order, point);
    }

    /// <summary>How many times too large the worst derivative's error is.</summary>
    private static double Shortfall<T>(in Uncertainty<T> errors, int order)
        where T : unmanaged, IScalar<T> => PartWise.WorstRatio(errors.Error, errors.Allowed, order);

    /// <summary>Compares each size with the best so far.</summary>
    private (Estimate<T> Estimate, Uncertainty<T> Errors) Refine<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        Estimate<T> usual,
        int order,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        (Estimate<T> Estimate, Uncertainty<T> Errors) best = (usual, Uncertainty<T>.Unknown);
        double shortfall = double.PositiveInfinity;
        for (int steps = 1; steps <= Oversize.MaxSteps; steps++)
        {
            var other = SolveOversized(output, parameters, new(steps, order), point);
            var candidate = Compare(best.Estimate, other, parameters);
            double left = Shortfall(candidate.Errors, order);

            // Derivatives converge irregularly, so a value that still gains is reason enough to go on.
            bool gains = left <= WorthwhileShare * shortfall || other.Error <= WorthwhileShare * best.Estimate.Error;
            best = left <= shortfall ? candidate : best;
            shortfall = Math.Min(left, shortfall);
            if (left <= 1 || !gains || usual.IsAtLargestSize || other.IsAtLargestSize)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Each size is solved along directions of a length of its own, and then shrunk back.</summary>
    private Estimate<T> SolveOversized<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        Oversize oversize,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        double factor = Math.Pow(Stretch, oversize.Steps);
        Span<T> stretched = stackalloc T[parameters.Length];
        for (int i = 0; i < stretched.Length; i++)
        {
            stretched[i] = PartWise.Stretch(parameters[i], factor);
        }

        var estimate = solver.Compute<T>(output, stretched, oversize, point);
        return estimate with { Value = PartWise.Stretch(estimate.Value, 1 / factor) };
    }

    /// <summary>
    /// The better of two solutions, with errors from their difference. It need not be the larger, whose size may
    /// have let rounding grow.
    /// </summary>
    private (Estimate<T> Estimate, Uncertainty<T> Errors) Compare<T>(
        in Estimate<T> earlier,
        in Estimate<T> later,
        ReadOnlySpan<T> parameters
    )
        where T : unmanaged, IScalar<T>
    {
        var better = later.Converged && later.Error <= earlier.Error ? later : earlier;
        T difference = PartWise.Abs(later.Value - earlier.Value);
        return (better, WithErrors(better, parameters, DifferenceSafety * difference));
    }

    /// <summary>The errors of an estimate whose derivatives may be off by so much beyond what its value is.</summary>
    private Uncertainty<T> WithErrors<T>(in Estimate<T> estimate, ReadOnlySpan<T> parameters, T further)
        where T : unmanaged, IScalar<T>
    {
        var least = scales.LeastErrors(estimate, parameters);
        return least with { Error = least.Error + PartWise.WithValue(further, 0) };
    }
}

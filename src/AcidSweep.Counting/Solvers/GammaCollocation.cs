namespace AcidSweep.Counting;

/// <summary>
/// Means under the Gamma filter's ACID, by collocating its generator with Chebyshev polynomials in ln M and R. The range
/// of M is cut far out in the tail, where a jump past the end is met by the polynomial's own continuation. The error is
/// the change over three sizes.
/// </summary>
internal static class GammaCollocation
{
    public const double DefaultTolerance = 1e-6;
    private static readonly (int Mean, int Scale)[] Sizes =
    [
        (12, 5),
        (16, 6),
        (20, 8),
        (24, 10),
        (30, 12),
        (36, 15),
        (44, 18),
        (54, 22),
        (66, 27),
    ];

    /// <summary>The ACID's variance, or else its Jensen gap E φ(M) − φ(μ).</summary>
    public static Estimate<T> Solve<T>(
        GammaFilter<T> filter,
        bool variance,
        Func<(double Value, double Error), bool> suffices,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var bounds = filter.Plain.Bounds();
        double last = double.NaN,
            lastChange = double.NaN;
        for (int level = 0, mark = workspace.Mark; ; level++)
        {
            workspace.Mark = mark;
            var basis = new Basis(Sizes[level].Mean, Sizes[level].Scale, bounds.Mean, bounds.Scale);
            var lu = new DenseLu(basis.Count, workspace);
            var solution = workspace.Take<double>(basis.Count);
            for (int i = 0; i < basis.Count; i++)
            {
                lu.Row(i)[^1] = 0;
                solution[i] = basis.Row(filter.Plain, variance, i, Real.Over(Lanes.Flatten(lu.Row(i)))).Value;
            }

            lu.Factor();
            lu.Solve(solution);
            double value = solution[0],
                change = Math.Abs(value - last),
                error = 2 * Math.Max(change, lastChange);
            if (suffices((value, error)) || level == Sizes.Length - 1)
            {
                return new(
                    Differentiate(filter, variance, basis, solution, lu, workspace),
                    error,
                    GeneratorCollocation.Method,
                    suffices((value, error))
                );
            }

            (last, lastChange) = (value, change);
        }
    }

    private static T Differentiate<T>(
        GammaFilter<T> filter,
        bool variance,
        Basis basis,
        Span<double> solution,
        DenseLu lu,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        Span<T> unknowns = workspace.Take<T>(basis.Count),
            residual = workspace.Take<T>(basis.Count),
            row = workspace.Take<T>(basis.Count);
        for (int j = 0; j < basis.Count; j++)
        {
            unknowns[j] = solution[j];
        }

        for (int order = 0; order < T.Order; order++)
        {
            for (int i = 0; i < basis.Count; i++)
            {
                residual[i] = basis.Row(filter, variance, i, row);
                for (int j = 0; j < basis.Count; j++)
                {
                    residual[i] -= row[j] * unknowns[j];
                }
            }

            lu.Refine(unknowns, residual, transposed: false, workspace);
        }

        return unknowns[0];
    }

    private readonly record struct Basis(
        int Means,
        int Scales,
        (double Min, double Max) Mean,
        (double Min, double Max) Scale
    )
    {
        public int Count => Means * Scales;

        /// <summary>Writes the generator applied to each polynomial at a node, with 1 for the constant, and returns the reward there.</summary>
        public T Row<T>(GammaFilter<T> filter, bool variance, int node, Span<T> row)
            where T : unmanaged, IScalar<T>
        {
            double x = ChebyshevGrid.Point(node / Scales, Means),
                y = ChebyshevGrid.Point(node % Scales, Scales);
            double halfLog = Math.Log(Mean.Max / Mean.Min) / 2,
                halfScale = (Scale.Max - Scale.Min) / 2;
            double m = Mean.Min * Math.Exp(halfLog * (x + 1)),
                r = Scale.Min + (halfScale * (y + 1));
            Span<double> inMean = stackalloc double[2 * Means],
                after = stackalloc double[2 * Means],
                inScale = stackalloc double[2 * Scales];
            ChebyshevGrid.Basis(x, inMean[..Means], inMean[Means..]);
            ChebyshevGrid.Basis(x + (Math.Log(1 + (r / m)) / halfLog), after[..Means], after[Means..]);
            ChebyshevGrid.Basis(y, inScale[..Scales], inScale[Scales..]);
            var (meanDrift, scaleDrift) = filter.Drift(m, r);
            for (int i = 0; i < Means; i++)
            {
                T along = (inMean[Means + i] / (m * halfLog) * meanDrift) + (m * (after[i] - inMean[i]));
                for (int j = 0; j < Scales; j++)
                {
                    row[(i * Scales) + j] =
                        (inScale[j] * along) + (inMean[i] * inScale[Scales + j] / halfScale * scaleDrift);
                }
            }

            row[0] = 1.0;
            T excess = m - filter.Mean;
            return variance ? excess * excess : (m * Elementary.Log1p(excess / filter.Mean)) - excess;
        }
    }
}

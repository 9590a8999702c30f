namespace AcidSweep.Counting;

/// <summary>
/// Means under the Gamma filter's ACID. As in <see cref="GeneratorCollocation"/>, a polynomial v and a constant c with
/// c + Lv = reward make c the reward's mean; <see cref="GammaEquation"/> has the generator L. The range of M is cut, so
/// a small residual would prove little, and the error is estimated from the changes over three sizes.
/// </summary>
internal static class GammaCollocation
{
    /// <summary>Looser than in one dimension, since the work grows as the sixth power of the degree.</summary>
    public const double DefaultTolerance = 1e-6;

    /// <summary>The changes do not fall steadily, so the error is this many times the larger of the last two.</summary>
    private const double ChangeSafety = 2;

    /// <summary>The polynomials in each direction, size after size. R varies little, and needs fewer.</summary>
    private static readonly (int InMean, int InScale)[] Sizes =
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

    private static int LastLevel => Sizes.Length - 1;

    /// <summary>The ACID's variance, or else its Jensen gap E φ(M) − φ(μ), for the caller to judge.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="variance">Which of the two is wanted.</param>
    /// <param name="suffices">Whether a result is accurate enough for what the caller will make of it.</param>
    /// <param name="oversize">How far to go past the first size that suffices.</param>
    /// <param name="workspace">Scratch memory.</param>
    public static Estimate<T> Solve<T>(
        GammaFilter<T> filter,
        bool variance,
        Func<(double Value, double Error), bool> suffices,
        Oversize oversize,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var plainFilter = filter.WithoutDerivatives;
        var region = plainFilter.Region();
        int mark = workspace.Mark;
        int level = 0;
        int? finalLevel = null;

        // These make the error NaN, which never suffices, until there are three sizes to compare.
        double lastValue = double.NaN;
        double lastChange = double.NaN;
        while (true)
        {
            workspace.Mark = mark;
            var equation = new GammaEquation(Sizes[level].InMean, Sizes[level].InScale, region, variance);
            var lu = new DenseLu(equation.Count, workspace);
            var solution = Collocate(plainFilter, equation, lu, workspace);

            double value = solution[0];
            double change = Math.Abs(value - lastValue);
            double error = ChangeSafety * Math.Max(change, lastChange);
            if (finalLevel is null && (suffices((value, error)) || level == LastLevel))
            {
                finalLevel = oversize.LevelFrom(level, LastLevel, looksBackFirst: true);

                // The changes tell nothing of a smaller size.
                change = finalLevel < level ? double.PositiveInfinity : change;
            }

            if (level == finalLevel)
            {
                T mean = Differentiate(filter, equation, solution, lu, workspace);
                return new(mean, error, GeneratorCollocation.Method, Accuracy.Relative(DefaultTolerance))
                {
                    IsAtLargestSize = level == LastLevel,
                };
            }

            lastValue = value;
            lastChange = change;
            level = finalLevel ?? level + 1;
        }
    }

    /// <summary>Returns c, then the other coefficients of v, and leaves the factors in <paramref name="lu"/>.</summary>
    private static Span<double> Collocate(
        GammaFilter<Real> filter,
        GammaEquation equation,
        DenseLu lu,
        Workspace workspace
    )
    {
        var solution = workspace.Take<double>(equation.Count);
        for (int node = 0; node < equation.Count; node++)
        {
            solution[node] = equation.Row(filter, node, Real.Over(lu.RowToFill(node))).Value;
        }

        lu.Factor();
        lu.Solve(solution);
        return solution;
    }

    /// <summary>Returns c with its derivatives, one order a pass, reusing the factors.</summary>
    private static T Differentiate<T>(
        GammaFilter<T> filter,
        GammaEquation equation,
        Span<double> solution,
        DenseLu lu,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var unknowns = workspace.Take<T>(equation.Count);
        var residual = workspace.Take<T>(equation.Count);
        var row = workspace.Take<T>(equation.Count);
        Elementary.Lift(solution, unknowns);
        for (int order = 0; order < T.Order; order++)
        {
            for (int node = 0; node < residual.Length; node++)
            {
                residual[node] = equation.Row(filter, node, row);
                for (int j = 0; j < row.Length; j++)
                {
                    residual[node] -= row[j] * unknowns[j];
                }
            }

            lu.Refine(unknowns, residual, transposed: false, workspace);
        }

        return unknowns[0];
    }
}

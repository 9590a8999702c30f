using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Carries derivatives through a solved <see cref="GeneratorEquation"/>. Its residual stays 0 as the parameters move,
/// so the derivatives of the unknowns solve systems with the same matrix, whose factors are reused.
/// </summary>
internal static class GeneratorSensitivity
{
    /// <summary>The reward's mean, with its derivatives.</summary>
    public static T Differentiate<T>(
        in ScalarFilter<T> filter,
        in ScalarFilter<Lanes> plainFilter,
        Span<double> solution,
        DenseLu lu,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        int size = solution.Length;
        var grid = ChebyshevGrid.Nodes(size);
        var unknowns = workspace.Take<T>(size);
        Elementary.Lift(solution, unknowns);

        var nodes = workspace.Take<T>(size);
        var points = workspace.Take<FilterPoint<T>>(size);
        Elementary.Lift(grid.Points.AsSpan(0, size), nodes);
        filter.At(nodes, points, workspace);

        var residual = workspace.Take<T>(size);
        for (int order = 0; order < T.Order; order++)
        {
            if (T.Order == 1)
            {
                var plainPoints = GeneratorEquation.Sample(plainFilter, grid, workspace);
                FirstOrderResidual<T>(points, plainPoints, grid, solution, residual);
            }
            else
            {
                Residual<T>(points, grid, unknowns, residual);
            }

            lu.Refine(unknowns, residual, transposed: true, workspace);
        }

        return GeneratorEquation.MeanScale * unknowns[0];
    }

    /// <summary>reward − c − Lv at each node, with all derivatives.</summary>
    private static void Residual<T>(
        ReadOnlySpan<FilterPoint<T>> points,
        ChebyshevGrid grid,
        ReadOnlySpan<T> unknowns,
        Span<T> residual
    )
        where T : unmanaged, IScalar<T>
    {
        for (int node = 0; node < points.Length; node++)
        {
            var point = points[node];
            var jumpTerm = new JumpTerm<T>(grid.Points[node], point);
            T leftSide = GeneratorEquation.MeanScale * unknowns[0];
            for (int j = 1; j < unknowns.Length; j++)
            {
                T generator = (grid.Slope(node, j) * point.Drift) + jumpTerm.Current;
                leftSide = T.MultiplyAdd(unknowns[j], generator, leftSide);
                jumpTerm = jumpTerm.Next(grid.Value(node, j));
            }

            residual[node] = point.Reward - leftSide;
        }
    }

    /// <summary>
    /// The residual's first derivatives, with c and v held fixed. The sums over v's coefficients then need no
    /// derivatives and run in lanes. The values lack c, but only the derivatives are used.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private static void FirstOrderResidual<T>(
        ReadOnlySpan<FilterPoint<T>> points,
        ReadOnlySpan<FilterPoint<Lanes>> plainPoints,
        ChebyshevGrid grid,
        ReadOnlySpan<double> solution,
        Span<T> residual
    )
        where T : unmanaged, IScalar<T>
    {
        for (int vector = 0; vector < grid.Vectors; vector++)
        {
            var v = SumPolynomial(plainPoints[vector], grid, vector, solution);
            int firstNode = vector * Lanes.Count;
            int usedLanes = Math.Min(Lanes.Count, solution.Length - firstNode);
            for (int lane = 0; lane < usedLanes; lane++)
            {
                ref readonly var point = ref points[firstNode + lane];
                T riseAtEvent = point.Jump.Compose(v.RiseAtEvent[lane], v.SlopeAfterEvent[lane], 0, 0);
                residual[firstNode + lane] =
                    point.Reward - (v.Slope[lane] * point.Drift) - (point.Intensity * riseAtEvent);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static PolynomialSums SumPolynomial(
        in FilterPoint<Lanes> point,
        ChebyshevGrid grid,
        int vector,
        ReadOnlySpan<double> solution
    )
    {
        Lanes x = Lanes.Over(grid.Points)[vector];
        var values = grid.ValuesAt(vector);
        var slopes = grid.SlopesAt(vector);
        var difference = new JumpTerm<Lanes>(x, point with { Intensity = 1 });

        // Tⱼ′ = j·Uⱼ₋₁, where the polynomials U of the second kind obey the same recurrence as T.
        Lanes secondKind = 1;
        Lanes previousSecondKind = 0;

        Lanes slope = 0;
        Lanes rise = 0;
        Lanes slopeAfter = 0;
        for (int j = 1; j < solution.Length; j++)
        {
            slope += solution[j] * slopes[j];
            rise += solution[j] * difference.Current;
            slopeAfter += j * solution[j] * secondKind;

            Lanes nextSecondKind = (difference.TwiceTarget * secondKind) - previousSecondKind;
            previousSecondKind = secondKind;
            secondKind = nextSecondKind;
            difference = difference.Next(values[j]);
        }

        return new(slope, rise, slopeAfter);
    }

    /// <summary>v′(x), v(x + jump) − v(x) and v′(x + jump), at one vector of nodes.</summary>
    private readonly record struct PolynomialSums(Lanes Slope, Lanes RiseAtEvent, Lanes SlopeAfterEvent);
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The equations c + Lv = reward of <see cref="GeneratorCollocation"/> at one size, eight points at a time. A solution
/// holds c over <see cref="MeanScale"/>, then the Chebyshev coefficients of v from T₁ on: L sends T₀ to 0, so c takes
/// its place.
/// </summary>
internal static class GeneratorEquation
{
    /// <summary>
    /// The coefficient of the first unknown. It makes that unknown's row the first pivot, or fast rates would swamp it.
    /// Being a power of two, it adds no rounding.
    /// </summary>
    public const double MeanScale = 1L << 62;

    /// <summary>
    /// Solves the equations at the nodes, and leaves the factors of their transpose in <paramref name="lu"/>.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static Span<double> Solve(scoped in ScalarFilter<Lanes> filter, int size, DenseLu lu, Workspace workspace)
    {
        var grid = ChebyshevGrid.Nodes(size);
        int vectors = grid.Vectors;
        var rewards = workspace.Take<Lanes>(vectors);
        var points = Sample(filter, grid, workspace);

        // The lanes are nodes, so the matrix has one row a polynomial and is solved transposed.
        var rows = lu.Rows;
        for (int v = 0; v < vectors; v++)
        {
            ref readonly var point = ref points[v];
            rewards[v] = point.Reward;
            rows[v] = MeanScale;

            Lanes drift = point.Drift;
            var jumpTerm = new JumpTerm<Lanes>(Lanes.Over(grid.Points)[v], point);
            var values = grid.ValuesAt(v);
            var slopes = grid.SlopesAt(v);
            for (int j = 1; j < values.Length; j++)
            {
                rows[(j * vectors) + v] = Lanes.MultiplyAdd(drift, slopes[j], jumpTerm.Current);
                jumpTerm = jumpTerm.Next(values[j]);
            }
        }

        lu.Factor();
        var solution = Lanes.Flatten(rewards)[..size];
        lu.SolveTransposed(solution);
        return solution;
    }

    /// <summary>
    /// The largest ratio of |reward − c − Lv| to the rarity, at the midpoints. The rarity's mean is 1, so the largest
    /// ratio over all points would bound the error of c. Dividing by it forgives rounding where the filter seldom is.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static double LargestResidual(
        in ScalarFilter<Lanes> filter,
        ReadOnlySpan<double> solution,
        Workspace workspace
    )
    {
        var grid = ChebyshevGrid.Midpoints(solution.Length);
        var points = Sample(filter, grid, workspace);
        Lanes largest = 0;
        for (int v = 0; v < points.Length; v++)
        {
            ref readonly var point = ref points[v];
            Lanes residual = point.Reward - LeftSide(point, grid, v, solution);
            largest = Lanes.Max(largest, Lanes.Abs(residual) / point.Rarity);
        }

        return largest.Largest();
    }

    /// <summary>The filter at all points of a grid.</summary>
    public static Span<FilterPoint<Lanes>> Sample(
        in ScalarFilter<Lanes> filter,
        ChebyshevGrid grid,
        Workspace workspace
    )
    {
        var points = workspace.Take<FilterPoint<Lanes>>(grid.Vectors);
        filter.At(Lanes.Over(grid.Points), points, workspace);
        return points;
    }

    /// <summary>c + Lv at one vector of points.</summary>
    [MethodImpl(Kernel.Hot)]
    private static Lanes LeftSide(
        in FilterPoint<Lanes> point,
        ChebyshevGrid grid,
        int vector,
        ReadOnlySpan<double> solution
    )
    {
        var jumpTerm = new JumpTerm<Lanes>(Lanes.Over(grid.Points)[vector], point);

        // Cut to the solution's length, these need no bounds checks in the loop.
        var values = grid.ValuesAt(vector)[..solution.Length];
        var slopes = grid.SlopesAt(vector)[..solution.Length];
        Lanes meanAndJumps = MeanScale * solution[0];
        Lanes slope = 0;
        for (int j = 1; j < solution.Length; j++)
        {
            meanAndJumps = Lanes.MultiplyAdd(solution[j], jumpTerm.Current, meanAndJumps);
            slope = Lanes.MultiplyAdd(solution[j], slopes[j], slope);
            jumpTerm = jumpTerm.Next(values[j]);
        }

        return Lanes.MultiplyAdd(point.Drift, slope, meanAndJumps);
    }
}

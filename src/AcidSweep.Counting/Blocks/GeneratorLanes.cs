using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The <see cref="GeneratorEquation"/> of a different telegraph in each lane, at one size. A solution holds c, and then
/// the Chebyshev coefficients of v from T₁ on.
/// </summary>
internal static class GeneratorLanes
{
    /// <summary>
    /// The reward's mean c, and the largest residual as in <see cref="GeneratorEquation.LargestResidual"/>.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static (T Mean, T Residual) Solve<T>(in ScalarFilter<T> filter, int size, Workspace workspace)
        where T : unmanaged, ILanes<T>
    {
        var grid = LejaGrid.Of(size);
        var coordinates = workspace.Take<T>(grid.Points.Length);
        var points = workspace.Take<FilterPoint<T>>(grid.Points.Length);
        Elementary.Lift(grid.Points, coordinates);
        filter.At(coordinates, points, workspace);

        var rows = workspace.Take<T>(size * (size + 1));
        var solution = workspace.Take<T>(size);
        WriteRows<T>(grid, points[..size], rows);
        LaneSystems.Solve(rows, solution);
        return (solution[0], LargestResidual<T>(grid, points, solution));
    }

    [MethodImpl(Kernel.Hot)]
    private static void WriteRows<T>(LejaGrid grid, ReadOnlySpan<FilterPoint<T>> nodes, Span<T> rows)
        where T : unmanaged, ILanes<T>
    {
        int size = nodes.Length;
        for (int node = 0; node < size; node++)
        {
            ref readonly var point = ref nodes[node];
            var row = rows.Slice(node * (size + 1), size);
            var values = grid.ValuesAt(node)[..size];
            var slopes = grid.SlopesAt(node)[..size];
            T drift = point.Drift;
            var jumpTerm = new JumpTerm<T>(grid.Points[node], point);
            row[0] = 1.0;
            for (int j = 1; j < size; j++)
            {
                row[j] = T.MultiplyAdd(drift, slopes[j], jumpTerm.Current);
                jumpTerm = jumpTerm.Next(values[j]);
            }

            rows[(node * (size + 1)) + size] = point.Reward;
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static T LargestResidual<T>(LejaGrid grid, ReadOnlySpan<FilterPoint<T>> points, ReadOnlySpan<T> solution)
        where T : unmanaged, ILanes<T>
    {
        int size = solution.Length;
        T largest = 0.0;
        for (int midpoint = size; midpoint < points.Length; midpoint++)
        {
            ref readonly var point = ref points[midpoint];
            var values = grid.ValuesAt(midpoint)[..size];
            var slopes = grid.SlopesAt(midpoint)[..size];
            var jumpTerm = new JumpTerm<T>(grid.Points[midpoint], point);
            T meanAndJumps = solution[0];
            T slope = 0.0;
            for (int j = 1; j < size; j++)
            {
                meanAndJumps = T.MultiplyAdd(solution[j], jumpTerm.Current, meanAndJumps);
                slope = T.MultiplyAdd(solution[j], slopes[j], slope);
                jumpTerm = jumpTerm.Next(values[j]);
            }

            T residual = point.Reward - T.MultiplyAdd(point.Drift, slope, meanAndJumps);
            largest = T.Max(largest, T.Abs(residual) / point.Rarity);
        }

        return largest;
    }
}

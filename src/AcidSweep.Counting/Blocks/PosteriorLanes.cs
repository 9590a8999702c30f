using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The <see cref="PosteriorEquation"/> of a different chain in each lane, at one size. Each chain has two emitting
/// states, both of intensity 1. A solution holds c, and then the Chebyshev coefficients of v from T₁ on.
/// </summary>
internal static class PosteriorLanes
{
    /// <summary>The offsets that a <see cref="PosteriorChart"/> would guess.</summary>
    [MethodImpl(Kernel.Hot)]
    public static (T Low, T High) GuessOffsets<T>(ReadOnlySpan<GapNode<T>> gaps)
        where T : unmanaged, ILanes<T>
    {
        T low = double.PositiveInfinity;
        T inverseOfHigh = 0.0;
        foreach (ref readonly var gap in gaps)
        {
            T ratio = (gap.FromSecond.First + gap.FromSecond.Second) / (gap.FromFirst.First + gap.FromFirst.Second);
            low = T.IfLess(0.0, gap.Weight, then: T.IfLess(ratio, low, ratio, low), otherwise: low);
            inverseOfHigh = T.IfLess(0.0, gap.Weight, then: T.Max(ratio, inverseOfHigh), otherwise: inverseOfHigh);
        }

        return (low, 1.0 / inverseOfHigh);
    }

    /// <summary>
    /// The mean reward c per event, and the largest residual at every other midpoint under a finer rule.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static (T Reward, T Residual) Solve<T>(
        ReadOnlySpan<GapNode<T>> solving,
        ReadOnlySpan<GapNode<T>> testing,
        in LaneAxis<T> axis,
        int size,
        Workspace workspace
    )
        where T : unmanaged, ILanes<T>
    {
        var grid = LejaGrid.Of(size);
        int unknowns = LaneSystems.PaddedSize(size);
        var rows = workspace.Zeros<T>(unknowns * (unknowns + 1));
        var solution = workspace.Take<T>(unknowns);
        for (int node = 0; node < unknowns; node++)
        {
            var equation = rows.Slice(node * (unknowns + 1), unknowns + 1);
            if (node < size)
            {
                equation[^1] = WriteRow(solving, axis, grid, node, equation[..size], workspace);
            }
            else
            {
                // A spare unknown, which fills the last panel, is 0.
                equation[node] = 1.0;
            }
        }

        LaneSystems.Solve(rows, solution);
        var row = rows[..size];
        T largest = 0.0;
        for (int midpoint = size; midpoint < grid.Points.Length; midpoint += 2)
        {
            T residual = WriteRow(testing, axis, grid, midpoint, row, workspace);
            for (int j = 0; j < size; j++)
            {
                residual -= row[j] * solution[j];
            }

            largest = T.Max(largest, T.Abs(residual));
        }

        return (solution[0], largest);
    }

    /// <summary>Writes the coefficient of each unknown at a point of the grid, and returns the right side.</summary>
    [MethodImpl(Kernel.Hot)]
    private static T WriteRow<T>(
        ReadOnlySpan<GapNode<T>> gaps,
        in LaneAxis<T> axis,
        LejaGrid grid,
        int point,
        Span<T> row,
        Workspace workspace
    )
        where T : unmanaged, ILanes<T>
    {
        int mark = workspace.Mark;
        var chances = workspace.Take<T>(gaps.Length);
        var targets = workspace.Take<T>(gaps.Length);
        var logs = workspace.Take<GapLogs<T>>(gaps.Length);
        FollowGaps(gaps, axis, axis.Share(grid.Points[point]), chances, logs);
        T reward = FinishLogarithms<T>(axis, logs, chances, targets);

        // The sum for T₀ is the total chance. That polynomial drops out of v(θ) − v(g), so c takes its place.
        ChebyshevSums.SumLaneByLane<T>(targets, chances, row);
        var values = grid.ValuesAt(point);
        for (int j = 1; j < values.Length; j++)
        {
            row[j] = (values[j] * row[0]) - row[j];
        }

        workspace.Mark = mark;
        return reward;
    }

    /// <summary>Lists each gap's chance, and begins its logarithms.</summary>
    [MethodImpl(Kernel.Hot)]
    private static void FollowGaps<T>(
        ReadOnlySpan<GapNode<T>> gaps,
        in LaneAxis<T> axis,
        T share,
        Span<T> chances,
        Span<GapLogs<T>> logs
    )
        where T : unmanaged, ILanes<T>
    {
        T rest = 1.0 - share;
        for (int k = 0; k < gaps.Length; k++)
        {
            ref readonly var gap = ref gaps[k];
            T first = T.MultiplyAdd(share, gap.FromFirst.First, rest * gap.FromSecond.First);
            T second = T.MultiplyAdd(share, gap.FromFirst.Second, rest * gap.FromSecond.Second);
            T survival = T.MultiplyAdd(share, gap.FromFirst.Survival, rest * gap.FromSecond.Survival);
            T density = first + second;
            chances[k] = gap.Weight * density;
            logs[k] = new(axis.LogOfOdds(first, second, density), ReducedLog<T>.OfQuotient(survival, density));
        }
    }

    /// <summary>Lists the coordinate that each gap leads to, and returns the reward.</summary>
    [MethodImpl(Kernel.Hot)]
    private static T FinishLogarithms<T>(
        in LaneAxis<T> axis,
        ReadOnlySpan<GapLogs<T>> logs,
        ReadOnlySpan<T> chances,
        Span<T> targets
    )
        where T : unmanaged, ILanes<T>
    {
        T reward = 0.0;
        for (int k = 0; k < logs.Length; k++)
        {
            targets[k] = axis.Coordinate(logs[k].OfOdds.Value);
            reward = T.MultiplyAdd(chances[k], logs[k].OfInverseIntensity.Value, reward);
        }

        return reward;
    }

    /// <summary>At the end of a gap: of the shifted odds after the event, and of 1/λ̂ before it.</summary>
    private readonly record struct GapLogs<T>(ReducedLog<T> OfOdds, ReducedLog<T> OfInverseIntensity)
        where T : unmanaged, ILanes<T>;
}

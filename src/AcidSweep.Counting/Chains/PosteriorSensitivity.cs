using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// Carries derivatives of any order through a solved <see cref="PosteriorEquation"/>. Its residual stays 0 as the
/// parameters move, so the derivatives of the unknowns solve systems with the same matrix, whose factors are reused.
/// <see cref="PosteriorAdjoint"/> is the quicker way to the information rate's gradient.
/// </summary>
internal readonly ref struct PosteriorSensitivity<T>
    where T : unmanaged, IScalar<T>
{
    private readonly GapTable table;
    private readonly PosteriorChart chart;
    private readonly TensorGrid grid;
    private readonly ReadOnlySpan<T> entries;
    private readonly ReadOnlySpan<T> logIntensities;
    private readonly T? varianceAbout;

    /// <summary>Takes what depends on the parameters, with derivatives.</summary>
    /// <param name="system">The system that was solved.</param>
    /// <param name="grid">The grid that it was solved on.</param>
    /// <param name="entries">From <see cref="GapTable.WithDerivatives"/>.</param>
    /// <param name="logIntensities">Of the emitting states.</param>
    /// <param name="varianceAbout">The mean intensity for the variance, or null for the information rate.</param>
    public PosteriorSensitivity(
        PosteriorSystem system,
        TensorGrid grid,
        ReadOnlySpan<T> entries,
        ReadOnlySpan<T> logIntensities,
        T? varianceAbout
    )
    {
        table = system.Rule;
        chart = system.Chart;
        this.grid = grid;
        this.entries = entries;
        this.logIntensities = logIntensities;
        this.varianceAbout = varianceAbout;
    }

    /// <summary>The mean reward per event with its derivatives, one order a pass. Higher ones are NaN.</summary>
    public T Differentiate(Span<double> solution, DenseLu lu, int highestOrder, Workspace workspace)
    {
        var unknowns = workspace.Take<T>(grid.Count);
        var residual = workspace.Take<T>(grid.Count);
        var taylor = new TaylorEvaluator(grid, workspace);
        Elementary.Lift(solution, unknowns);
        for (int order = 0; order < highestOrder; order++)
        {
            for (int node = 0; node < grid.Count; node++)
            {
                residual[node] = Residual(node, unknowns, taylor);
            }

            lu.Refine(unknowns, residual, transposed: false, workspace);
        }

        return PartWise.UpToOrder(unknowns[0], highestOrder);
    }

    /// <summary>∫ (reward + f·(v(g) − v(θ) − c)) dτ at one node θ.</summary>
    private T Residual(int node, ReadOnlySpan<T> unknowns, in TaylorEvaluator taylor)
    {
        int m = logIntensities.Length;
        Span<double> point = stackalloc double[grid.Dimensions];
        Span<double> posterior = stackalloc double[m];
        grid.Node(node, point);
        chart.Posterior(point, posterior);

        // The unknowns serve as v's coefficients, although the first is c: a constant drops out of v(g) − v(θ).
        Span<T> coordinates = stackalloc T[grid.Dimensions];
        Elementary.Lift(point, coordinates);
        T baseline = Polynomial(unknowns, coordinates, taylor) + unknowns[0];

        Span<T> mixed = stackalloc T[m + 1];
        var weights = Lanes.Flatten(table.Weights);
        T sum = 0.0;
        for (int k = 0; k < weights.Length; k++)
        {
            T density = GapTable.Mix(posterior, entries.Slice(k * table.EntriesPerNode, table.EntriesPerNode), mixed);
            chart.Locate<T>(mixed, coordinates);
            T rise = Polynomial(unknowns, coordinates, taylor) - baseline;
            sum += weights[k] * (Reward(mixed, density) + (density * rise));
        }

        return sum;
    }

    /// <summary>v at a point. Nearly all the time of higher derivatives goes here.</summary>
    private T Polynomial(ReadOnlySpan<T> coefficients, scoped ReadOnlySpan<T> point, in TaylorEvaluator taylor)
    {
        if (typeof(T) != typeof(HyperDual))
        {
            return grid.Evaluate(coefficients, point);
        }

        var value = taylor.Evaluate(
            MemoryMarshal.Cast<T, HyperDual>(coefficients),
            MemoryMarshal.Cast<T, HyperDual>(point)
        );
        return Unsafe.BitCast<HyperDual, T>(value);
    }

    /// <summary>The reward at one gap, from what <see cref="GapTable.Mix"/> gives.</summary>
    private T Reward(scoped ReadOnlySpan<T> mixed, T density)
    {
        int m = logIntensities.Length;
        T survival = mixed[m];
        if (varianceAbout is { } mean)
        {
            return PosteriorEquation.VarianceReward(density - (mean * survival), survival);
        }

        T logTerms = logIntensities[m - 1] * mixed[m - 1];
        for (int j = m - 2; j >= 0; j--)
        {
            logTerms += logIntensities[j] * mixed[j];
        }

        return logTerms + (density * T.Log(survival / density));
    }
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The gradient of the information per event, by the adjoint method. To first order dc = Σ wᵢ·d(residual at node i)
/// with c and v held fixed, where w is the first row of the inverse matrix of the <see cref="PosteriorEquation"/>. The
/// residuals depend on the parameters only through the table's entries and the log intensities. Their slopes against
/// those are summed in lanes, so that nothing else carries derivatives.
/// </summary>
internal readonly ref struct PosteriorAdjoint
{
    private readonly GapTable table;
    private readonly PosteriorChart chart;
    private readonly ReadOnlySpan<double> logIntensities;
    private readonly TensorGrid grid;
    private readonly Workspace workspace;
    private readonly double rewardPerEvent;

    /// <summary>The coefficients of v, then those of its partial derivative in each coordinate.</summary>
    private readonly Span<Lanes> polynomials;

    // The slopes of c against each entry of the table, and against each log intensity.
    private readonly Span<Lanes> entrySlopes;
    private readonly Span<Lanes> logIntensitySlopes;

    // Room for one vector of gaps: what GapTable.Mix gives, the integrand's slopes against that, and the coordinates g.
    private readonly Span<Lanes> mixed;
    private readonly Span<Lanes> mixedSlopes;
    private readonly Span<Lanes> coordinates;

    public PosteriorAdjoint(PosteriorSystem system, TensorGrid grid, ReadOnlySpan<double> solution, Workspace workspace)
    {
        table = system.Rule;
        chart = system.Chart;
        logIntensities = system.Emitting.LogIntensities;
        this.grid = grid;
        this.workspace = workspace;
        rewardPerEvent = solution[0];

        int m = logIntensities.Length;
        entrySlopes = workspace.Zeros<Lanes>(table.Weights.Length * table.EntriesPerNode);
        logIntensitySlopes = workspace.Zeros<Lanes>(m);
        mixed = workspace.Take<Lanes>(m + 1);
        mixedSlopes = workspace.Take<Lanes>(m + 1);
        coordinates = workspace.Take<Lanes>(grid.Dimensions);

        // The solution serves as v's coefficients, although the first is c: a constant drops out of v(g) − v(θ).
        polynomials = workspace.Take<Lanes>((grid.Dimensions + 1) * grid.Count);
        Elementary.Lift(solution, Polynomial);
        for (int d = 0; d < grid.Dimensions; d++)
        {
            grid.Differentiate<Lanes>(Polynomial, d, PartialDerivative(d));
        }
    }

    private Span<Lanes> Polynomial
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => polynomials[..grid.Count];
    }

    /// <summary>The information per event with its first derivatives. It may be called once.</summary>
    /// <param name="lu">The factors of the solved equations.</param>
    /// <param name="entries">From <see cref="GapTable.WithDerivatives"/>.</param>
    /// <param name="movingLogIntensities">Of the emitting states, with derivatives.</param>
    [MethodImpl(Kernel.Hot)]
    public T Differentiate<T>(DenseLu lu, ReadOnlySpan<T> entries, ReadOnlySpan<T> movingLogIntensities)
        where T : unmanaged, IScalar<T>
    {
        var nodeWeights = workspace.Zeros<double>(grid.Count);
        nodeWeights[0] = 1;
        lu.SolveTransposed(nodeWeights);
        for (int node = 0; node < grid.Count; node++)
        {
            AddSlopesOfNode(node, nodeWeights[node]);
        }

        // The chain rule. This sum has the derivatives of c, but not its value.
        T linearized = 0.0;
        var slopes = Lanes.Flatten(entrySlopes);
        int perGap = table.EntriesPerNode;
        for (int gap = 0; gap < table.Weights.Length * Lanes.Count; gap++)
        {
            for (int entry = 0; entry < perGap; entry++)
            {
                linearized += slopes[Lanes.FlatIndex(gap, entry, perGap)] * entries[(gap * perGap) + entry];
            }
        }

        for (int j = 0; j < movingLogIntensities.Length; j++)
        {
            linearized += logIntensitySlopes[j].Sum() * movingLogIntensities[j];
        }

        return linearized.Compose(rewardPerEvent, 1, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> PartialDerivative(int dimension) => polynomials.Slice((dimension + 1) * grid.Count, grid.Count);

    /// <summary>Adds the slopes of one node's residual, times the node's weight.</summary>
    [MethodImpl(Kernel.Hot)]
    private void AddSlopesOfNode(int node, double nodeWeight)
    {
        int m = logIntensities.Length;
        Span<double> point = stackalloc double[grid.Dimensions];
        Span<double> posterior = stackalloc double[m];
        grid.Node(node, point);
        chart.Posterior(point, posterior);
        Elementary.Lift(point, coordinates);
        Lanes baseline = grid.Evaluate<Lanes>(Polynomial, coordinates) + rewardPerEvent;

        for (int k = 0; k < table.Weights.Length; k++)
        {
            Lanes density = GapTable.Mix(posterior, table.EntriesAt(k), mixed);
            FindMixedSlopes(density, baseline);

            // Mixing is linear, so the slope against an entry is that against its column times its row's probability.
            Lanes weight = nodeWeight * table.Weights[k];
            for (int row = 0; row < m; row++)
            {
                logIntensitySlopes[row] += weight * mixed[row];
                Lanes rowWeight = posterior[row] * weight;
                var rowSlopes = entrySlopes.Slice((k * table.EntriesPerNode) + (row * (m + 1)), m + 1);
                for (int column = 0; column < rowSlopes.Length; column++)
                {
                    rowSlopes[column] += rowWeight * mixedSlopes[column];
                }
            }
        }
    }

    /// <summary>
    /// The slopes of the integrand Σ yⱼ·ln(λⱼS/f) + f·(v(g) − baseline) against each event density yⱼ and the survival
    /// S, where f = Σ yⱼ and the baseline is v(θ) + c.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private void FindMixedSlopes(Lanes density, Lanes baseline)
    {
        int m = logIntensities.Length;
        chart.Locate<Lanes>(mixed, coordinates);
        Lanes intensity = density / mixed[m];
        mixedSlopes[m] = intensity;

        Lanes throughDensity = grid.Evaluate<Lanes>(Polynomial, coordinates) - baseline - Lanes.Log(intensity) - 1;
        for (int j = 0; j < m; j++)
        {
            mixedSlopes[j] = throughDensity + logIntensities[j];
        }

        // The densities also move g. Each coordinate is linear in the logarithm of a quotient: its shifted odds.
        Lanes rest = mixed[m - 1];
        for (int d = m - 2; d >= 0; d--)
        {
            var axis = chart.Axes[d];
            Lanes perLogOdds = axis.Slope * density * grid.Evaluate<Lanes>(PartialDerivative(d), coordinates);
            Lanes total = mixed[d] + rest;
            Lanes perNumerator = perLogOdds / (mixed[d] + (axis.LowOffset * total));
            Lanes perDenominator = perLogOdds / (rest + (axis.HighOffset * total));
            Lanes throughTotal = (axis.LowOffset * perNumerator) - (axis.HighOffset * perDenominator);
            mixedSlopes[d] += throughTotal + perNumerator;
            for (int j = d + 1; j < m; j++)
            {
                mixedSlopes[j] += throughTotal - perDenominator;
            }

            rest += mixed[d];
        }
    }
}

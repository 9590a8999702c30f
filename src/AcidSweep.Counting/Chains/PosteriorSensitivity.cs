using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>Carries derivatives through a solved <see cref="PosteriorCollocation"/>, reusing its factorization.</summary>
internal readonly ref struct PosteriorSensitivity<T>
    where T : unmanaged, IScalar<T>
{
    private readonly GapTable table;
    private readonly PosteriorChart chart;
    private readonly TensorGrid grid;
    private readonly Workspace workspace;
    private readonly Span<T> entries;
    private readonly Span<T> logIntensities;

    public PosteriorSensitivity(
        Chain<T> chain,
        ReadOnlySpan<int> emitting,
        GapTable table,
        PosteriorChart chart,
        TensorGrid grid,
        Workspace workspace
    )
    {
        this.table = table;
        this.chart = chart;
        (this.grid, this.workspace) = (grid, workspace);
        entries = table.WithDerivatives(chain, emitting, workspace);
        logIntensities = workspace.Take<T>(emitting.Length);
        for (int j = 0; j < emitting.Length; j++)
        {
            logIntensities[j] = T.Log(chain.Intensities[emitting[j]]);
        }
    }

    /// <summary>The mean reward per event, with its derivatives.</summary>
    public T Differentiate(Span<double> solution, DenseLu lu, T mean, Quantity quantity)
    {
        if (T.Order == 1 && quantity == Quantity.InformationRate)
        {
            return Adjoint(solution, lu);
        }

        Span<T> unknowns = workspace.Take<T>(grid.Count),
            residual = workspace.Take<T>(grid.Count);
        for (int j = 0; j < grid.Count; j++)
        {
            unknowns[j] = solution[j];
        }

        for (int order = 0; order < T.Order; order++)
        {
            for (int i = 0; i < grid.Count; i++)
            {
                residual[i] = Residual(i, unknowns, quantity == Quantity.AcidVariance ? mean : (T?)null);
            }

            lu.Refine(unknowns, residual, transposed: false, workspace);
        }

        return unknowns[0];
    }

    private T Residual(int node, ReadOnlySpan<T> unknowns, T? mean)
    {
        int m = logIntensities.Length;
        Span<double> point = stackalloc double[m - 1],
            posterior = stackalloc double[m];
        Span<T> mixed = stackalloc T[m + 1],
            next = stackalloc T[m - 1];
        grid.Node(node, point);
        chart.Posterior(point, posterior);
        for (int d = 0; d < m - 1; d++)
        {
            next[d] = point[d];
        }

        // The constant polynomial holds c, and drops out of v(g) − v(θ).
        T level = grid.Evaluate<T>(unknowns, next) + unknowns[0],
            sum = 0.0;
        var weights = Lanes.Flatten(table.Weights);
        for (int k = 0; k < weights.Length; k++)
        {
            T density = PosteriorEquation.Mix<T>(posterior, entries.Slice(k * table.Stride, table.Stride), mixed),
                rest = mixed[m - 1];
            T reward = logIntensities[m - 1] * rest;
            for (int d = m - 2; d >= 0; d--)
            {
                next[d] = chart.Axes[d].Coordinate(mixed[d], rest);
                rest += mixed[d];
                reward += logIntensities[d] * mixed[d];
            }

            T excess = density - (mean.GetValueOrDefault() * mixed[m]);
            reward = mean is null ? reward + (density * T.Log(mixed[m] / density)) : excess * (excess / mixed[m]);
            sum += weights[k] * (reward + (density * (grid.Evaluate<T>(unknowns, next) - level)));
        }

        return sum;
    }

    /// <summary>
    /// To first order, dc = Σ wᵢ·d(residual at node i) with v held fixed, where w is the left fixed vector. The residuals'
    /// slopes against the table's entries are summed in lanes, so only the table carries derivatives.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private T Adjoint(Span<double> solution, DenseLu lu)
    {
        int m = logIntensities.Length,
            count = grid.Count;
        Span<double> left = workspace.Zeros<double>(count),
            point = stackalloc double[m - 1],
            posterior = stackalloc double[m];
        left[0] = 1;
        lu.SolveTransposed(left);
        Span<Lanes> polynomials = workspace.Take<Lanes>(m * count),
            pull = workspace.Zeros<Lanes>(table.Weights.Length * table.Stride);
        Span<Lanes> mixed = stackalloc Lanes[m + 1],
            next = stackalloc Lanes[m - 1],
            slopes = stackalloc Lanes[m + 1],
            logPull = workspace.Zeros<Lanes>(m);
        for (int j = 0; j < count; j++)
        {
            polynomials[j] = solution[j];
        }

        for (int d = 0; d < m - 1; d++)
        {
            grid.Differentiate<Lanes>(polynomials[..count], d, polynomials.Slice((d + 1) * count, count));
        }

        for (int node = 0; node < count; node++)
        {
            grid.Node(node, point);
            chart.Posterior(point, posterior);
            for (int d = 0; d < m - 1; d++)
            {
                next[d] = point[d];
            }

            Lanes level = grid.Evaluate<Lanes>(polynomials[..count], next) + solution[0];
            for (int k = 0; k < table.Weights.Length; k++)
            {
                Lanes density = PosteriorEquation.Mix<Lanes>(
                    posterior,
                    table.Entries.Slice(k * table.Stride, table.Stride),
                    mixed
                );
                Slopes(mixed, density, level, polynomials, next, slopes);
                Lanes weight = left[node] * table.Weights[k];
                for (int i = 0, at = k * table.Stride; i < m; i++)
                {
                    logPull[i] += weight * mixed[i];
                    for (int j = 0; j <= m; j++)
                    {
                        pull[at++] += posterior[i] * weight * slopes[j];
                    }
                }
            }
        }

        T change = 0.0;
        var flat = Lanes.Flatten(pull);
        for (int k = 0; k < table.Weights.Length * Lanes.Count; k++)
        {
            for (int e = 0; e < table.Stride; e++)
            {
                change +=
                    flat[(((k / Lanes.Count * table.Stride) + e) * Lanes.Count) + (k % Lanes.Count)]
                    * entries[(k * table.Stride) + e];
            }
        }

        for (int j = 0; j < m; j++)
        {
            change += logPull[j].Sum() * logIntensities[j];
        }

        return change.Compose(solution[0], 1, 0, 0);
    }

    /// <summary>The integrand's slopes against each event density and the survival.</summary>
    [MethodImpl(Kernel.Hot)]
    private void Slopes(
        scoped ReadOnlySpan<Lanes> mixed,
        Lanes density,
        Lanes level,
        ReadOnlySpan<Lanes> polynomials,
        scoped Span<Lanes> next,
        scoped Span<Lanes> slopes
    )
    {
        int m = logIntensities.Length,
            count = grid.Count;
        Lanes rest = mixed[m - 1];
        for (int d = m - 2; d >= 0; d--)
        {
            next[d] = chart.Axes[d].Coordinate(mixed[d], rest);
            rest += mixed[d];
        }

        slopes[m] = density / mixed[m];
        Lanes shared = grid.Evaluate<Lanes>(polynomials[..count], next) - level - Lanes.Log(slopes[m]) - 1;
        for (int j = 0; j < m; j++)
        {
            slopes[j] = shared + logIntensities[j].Value;
        }

        rest = mixed[m - 1];
        for (int d = m - 2; d >= 0; d--)
        {
            var axis = chart.Axes[d];
            Lanes scale =
                    axis.Stretch * density * grid.Evaluate<Lanes>(polynomials.Slice((d + 1) * count, count), next),
                total = mixed[d] + rest;
            Lanes up = scale / (mixed[d] + (axis.Low * total)),
                down = scale / (rest + (axis.High * total));
            for (int j = d; j < m; j++)
            {
                slopes[j] += (axis.Low * up) - (axis.High * down) + (j == d ? up : -down);
            }

            rest += mixed[d];
        }
    }
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The equation ∫ f·(c + v(θ) − v(g)) dτ = ∫ reward dτ at one post-event posterior θ, with f the density of the gap τ, g the
/// next posterior and v a tensor Chebyshev polynomial. Its c is the mean reward per event.
/// </summary>
internal readonly ref struct PosteriorEquation
{
    private readonly GapTable table;
    private readonly PosteriorChart chart;
    private readonly ReadOnlySpan<double> intensities;
    private readonly ReadOnlySpan<double> logIntensities;
    private readonly double? mean;
    private readonly int size;
    private readonly int count;
    private readonly Span<Lanes> coordinates;
    private readonly Span<Lanes> terms;
    private readonly Span<Lanes> totals;

    /// <summary>Sets it up for the information rate, or with a <paramref name="mean"/> for the variance about it.</summary>
    public PosteriorEquation(
        GapTable table,
        PosteriorChart chart,
        ReadOnlySpan<double> intensities,
        ReadOnlySpan<double> logIntensities,
        double? mean,
        int size,
        Workspace workspace
    )
    {
        this.table = table;
        this.intensities = intensities;
        this.logIntensities = logIntensities;
        this.chart = chart;
        (this.mean, this.size, count) = (mean, size, table.Weights.Length + 1);
        coordinates = workspace.Take<Lanes>(intensities.Length * count);
        terms = workspace.Take<Lanes>(2 * intensities.Length * count);
        totals = workspace.Take<Lanes>(size + (size % 2));
    }

    /// <summary>The densities of an event from each emitting state at one node, then the survival; returns their total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Mix<T>(ReadOnlySpan<double> posterior, ReadOnlySpan<T> entries, Span<T> mixed)
        where T : unmanaged, IArithmetic<T>
    {
        int m = posterior.Length;
        T density = 0.0;
        for (int j = 0; j <= m; j++)
        {
            T sum = posterior[0] * entries[j];
            for (int i = 1; i < m; i++)
            {
                sum += posterior[i] * entries[(i * (m + 1)) + j];
            }

            mixed[j] = sum;
            density = j < m ? density + sum : density;
        }

        return density;
    }

    /// <summary>Writes the coefficients of c and of v's polynomials, at a point of the chart, and returns the right side.</summary>
    public double Row(scoped ReadOnlySpan<double> point, Span<double> row)
    {
        int m = intensities.Length,
            last = count - 1;
        Span<double> posterior = stackalloc double[m];
        chart.Posterior(point, posterior);
        var (reward, total) = m == 2 && mean is null ? FollowPair(posterior[0], posterior[1]) : Follow(posterior);

        // θ itself joins the nodes, with the opposite of their total weight.
        terms[last] = total / Lanes.Count;
        for (int d = 0; d < m - 1; d++)
        {
            coordinates[(d * count) + last] = point[d];
        }

        if (m > 1)
        {
            Accumulate(0, row);
        }

        row[0] = total;
        return reward;
    }

    /// <summary><see cref="Follow"/> for the information of two emitting states, kept in registers.</summary>
    [MethodImpl(Kernel.Hot)]
    private (double Reward, double Mass) FollowPair(double first, double second)
    {
        Lanes reward = 0,
            mass = 0;
        var (axis, firstLog, secondLog) = (chart.Axes[0], logIntensities[0], logIntensities[1]);

        // The logarithms get loops of their own, short enough for the processor to overlap their passes.
        var waits = terms.Slice(count, table.Weights.Length);
        for (int k = 0; k < waits.Length; k++)
        {
            var entries = table.Entries.Slice(6 * k, 6);
            Lanes own = (first * entries[0]) + (second * entries[3]),
                rest = (first * entries[1]) + (second * entries[4]);
            Lanes survival = (first * entries[2]) + (second * entries[5]),
                weight = table.Weights[k],
                chance = weight * (own + rest);
            coordinates[k] = axis.Odds(own, rest);
            waits[k] = survival / (own + rest);
            terms[k] = -chance;
            reward += weight * ((firstLog * own) + (secondLog * rest));
            mass += chance;
        }

        foreach (ref Lanes odds in coordinates[..waits.Length])
        {
            odds = axis.Coordinate(odds);
        }

        for (int k = 0; k < waits.Length; k++)
        {
            reward -= terms[k] * Lanes.Log(waits[k]);
        }

        return (reward.Sum(), mass.Sum());
    }

    /// <summary>Notes where each gap leads and its chance, and integrates the reward and the density.</summary>
    [MethodImpl(Kernel.Hot)]
    private (double Reward, double Mass) Follow(scoped ReadOnlySpan<double> posterior)
    {
        int m = posterior.Length;
        Span<Lanes> mixed = stackalloc Lanes[m + 1];
        Lanes reward = 0,
            mass = 0;
        for (int k = 0; k < table.Weights.Length; k++)
        {
            Lanes density = Mix<Lanes>(posterior, table.Entries.Slice(k * table.Stride, table.Stride), mixed),
                rest = mixed[m - 1];
            Lanes local = logIntensities[m - 1] * rest;
            for (int d = m - 2; d >= 0; d--)
            {
                coordinates[(d * count) + k] = chart.Axes[d].Coordinate(mixed[d], rest);
                rest += mixed[d];
                local += logIntensities[d] * mixed[d];
            }

            // Information is Σ y·ln(λ/λ̂) over the states' event densities y, with λ̂ = f/survival.
            Lanes excess = density - (mean.GetValueOrDefault() * mixed[m]);
            local = mean is null
                ? Lanes.MultiplyAdd(density, Lanes.Log(mixed[m] / density), local)
                : excess * (excess / mixed[m]);
            reward = Lanes.MultiplyAdd(table.Weights[k], local, reward);
            mass += table.Weights[k] * density;
            terms[k] = -(table.Weights[k] * density);
        }

        return (reward.Sum(), mass.Sum());
    }

    /// <summary>Multiplies the weights by each polynomial of one coordinate in turn, and sums them or goes on to the next coordinate.</summary>
    [MethodImpl(Kernel.Hot)]
    private void Accumulate(int dimension, Span<double> sums)
    {
        var x = coordinates.Slice(dimension * count, count);
        if (dimension == intensities.Length - 2)
        {
            SumPolynomials(x, terms.Slice(2 * dimension * count, count), sums);
            return;
        }

        Span<Lanes> current = terms.Slice(2 * dimension * count, count),
            previous = terms.Slice(((2 * dimension) + 1) * count, count);
        for (int k = 0; k < x.Length; k++)
        {
            previous[k] = x[k] * current[k];
        }

        for (int j = 0, block = sums.Length / size; j < size; j++)
        {
            current.CopyTo(terms[(2 * (dimension + 1) * count)..]);
            Accumulate(dimension + 1, sums.Slice(j * block, block));
            for (int k = 0; k < x.Length; k++)
            {
                previous[k] = Lanes.MultiplyAdd(2 * x[k], current[k], -previous[k]);
            }

            var next = previous;
            previous = current;
            current = next;
        }
    }

    /// <summary>Σ weight·Tⱼ(x) for every j, with the recurrences of four vectors side by side to fill the pipeline.</summary>
    [MethodImpl(Kernel.Hot)]
    private void SumPolynomials(ReadOnlySpan<Lanes> x, ReadOnlySpan<Lanes> weights, Span<double> sums)
    {
        var totals = this.totals;
        totals.Clear();
        for (int k = 0; k < x.Length; k += 4)
        {
            Lanes xa = x[k],
                xb = At(x, k + 1),
                xc = At(x, k + 2),
                xd = At(x, k + 3);
            Lanes a = weights[k],
                b = At(weights, k + 1),
                c = At(weights, k + 2),
                d = At(weights, k + 3);
            Lanes nextA = xa * a,
                nextB = xb * b,
                nextC = xc * c,
                nextD = xd * d;
            (xa, xb, xc, xd) = (xa + xa, xb + xb, xc + xc, xd + xd);
            for (int j = 0; j + 1 < totals.Length; j += 2)
            {
                totals[j] += a + b + (c + d);
                totals[j + 1] += nextA + nextB + (nextC + nextD);
                a = Lanes.MultiplyAdd(xa, nextA, -a);
                b = Lanes.MultiplyAdd(xb, nextB, -b);
                c = Lanes.MultiplyAdd(xc, nextC, -c);
                d = Lanes.MultiplyAdd(xd, nextD, -d);
                nextA = Lanes.MultiplyAdd(xa, a, -nextA);
                nextB = Lanes.MultiplyAdd(xb, b, -nextB);
                nextC = Lanes.MultiplyAdd(xc, c, -nextC);
                nextD = Lanes.MultiplyAdd(xd, d, -nextD);
            }
        }

        for (int j = 0; j < sums.Length; j++)
        {
            sums[j] = totals[j].Sum();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes At(ReadOnlySpan<Lanes> values, int k) => k < values.Length ? values[k] : default;
    }
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The equation ∫ f·(c + v(θ) − v(g)) dτ = ∫ reward dτ at one post-event posterior θ. Here f is the density of the gap
/// τ, g the posterior after the event that ends it, and v a polynomial on the <see cref="PosteriorChart"/>. At
/// stationarity θ and g have the same law, which is eq. (25) of Sinzger-D'Angelo and Koeppl. So v drops out of the
/// mean, and c is the mean reward per event.
/// </summary>
/// <remarks>
/// With yⱼ the density of an event from state j and S the survival, f = Σ yⱼ and λ̂ = f/S. The reward for the
/// information is Σ yⱼ·ln(λⱼ/λ̂), and that for the variance about μ is S·(λ̂ − μ)². docs/mathematics.md has the
/// derivation.
/// </remarks>
internal readonly ref struct PosteriorEquation
{
    private readonly GapTable table;
    private readonly PosteriorChart chart;
    private readonly ReadOnlySpan<double> logIntensities;
    private readonly double? varianceAbout;

    /// <summary>Holds each g with minus its chance, and then one more vector for θ itself.</summary>
    private readonly ChebyshevSums polynomialSums;

    private readonly Span<Lanes> inverseIntensities;

    /// <summary>Sets it up for the information rate, or for the variance about the given mean intensity.</summary>
    public PosteriorEquation(
        GapTable table,
        PosteriorChart chart,
        EmittingStates emitting,
        double? varianceAbout,
        TensorGrid grid,
        Workspace workspace
    )
    {
        this.table = table;
        this.chart = chart;
        this.varianceAbout = varianceAbout;
        logIntensities = emitting.LogIntensities;
        polynomialSums = new(grid, table.Weights.Length + 1, workspace);
        inverseIntensities = workspace.Take<Lanes>(table.Weights.Length);
    }

    /// <summary>
    /// S·(λ̂ − μ)², from the excess density f − μS. Dividing first keeps the square from underflowing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T VarianceReward<T>(T excessDensity, T survival)
        where T : unmanaged, IArithmetic<T> => excessDensity * (excessDensity / survival);

    /// <summary>Writes the coefficient of each unknown at a point of the chart, and returns the right side.</summary>
    public double Row(scoped ReadOnlySpan<double> point, Span<double> row)
    {
        Span<double> posterior = stackalloc double[logIntensities.Length];
        chart.Posterior(point, posterior);
        bool isInformationOfTwo = posterior.Length == 2 && varianceAbout is null;
        var (reward, totalChance) = isInformationOfTwo
            ? FollowGapsOfTwo(posterior[0], posterior[1])
            : FollowGaps(posterior);

        if (!point.IsEmpty)
        {
            // θ joins the list, with the total chance shared among the lanes. The sums are then those of v(θ) − v(g).
            polynomialSums.Weights[^1] = totalChance / Lanes.Count;
            for (int d = 0; d < point.Length; d++)
            {
                polynomialSums.Coordinates(d)[^1] = point[d];
            }

            polynomialSums.Compute(row);
        }

        // The constant polynomial drops out of v(θ) − v(g), so c takes its place among the unknowns.
        row[0] = totalChance;
        return reward;
    }

    /// <summary>Lists where each gap leads and its chance, and integrates the reward and the density.</summary>
    [MethodImpl(Kernel.Hot)]
    private (double Reward, double TotalChance) FollowGaps(scoped ReadOnlySpan<double> posterior)
    {
        int m = posterior.Length;
        Span<Lanes> mixed = stackalloc Lanes[m + 1];
        var negatedChances = polynomialSums.Weights;
        Lanes reward = 0;
        Lanes totalChance = 0;
        for (int k = 0; k < table.Weights.Length; k++)
        {
            Lanes density = GapTable.Mix(posterior, table.EntriesAt(k), mixed);
            Lanes survival = mixed[m];

            // From the last state back: its coordinate after the event, and its term of Σ yⱼ·ln λⱼ.
            Lanes rest = mixed[m - 1];
            Lanes logTerms = logIntensities[m - 1] * rest;
            for (int d = m - 2; d >= 0; d--)
            {
                polynomialSums.Coordinates(d)[k] = chart.Axes[d].Coordinate(mixed[d], rest);
                rest += mixed[d];
                logTerms += logIntensities[d] * mixed[d];
            }

            Lanes integrand = varianceAbout is { } mean
                ? VarianceReward<Lanes>(density - (mean * survival), survival)
                : Lanes.MultiplyAdd(density, Lanes.Log(survival / density), logTerms);
            reward = Lanes.MultiplyAdd(table.Weights[k], integrand, reward);

            Lanes chance = table.Weights[k] * density;
            totalChance += chance;
            negatedChances[k] = -chance;
        }

        return (reward.Sum(), totalChance.Sum());
    }

    /// <summary>
    /// <see cref="FollowGaps"/> for the information of two emitting states, the common case, with the mixing written
    /// out so that it stays in registers.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private (double Reward, double TotalChance) FollowGapsOfTwo(double first, double second)
    {
        var axis = chart.Axes[0];
        double firstLog = logIntensities[0];
        double secondLog = logIntensities[1];
        var weights = table.Weights;
        var negatedChances = polynomialSums.Weights[..weights.Length];
        var coordinates = polynomialSums.Coordinates(0)[..weights.Length];
        var inverses = inverseIntensities[..weights.Length];
        Lanes reward = 0;
        Lanes totalChance = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            var entries = table.EntriesAt(k);
            var fromFirst = entries[..3];
            var fromSecond = entries.Slice(3, 3);
            Lanes firstDensity = (first * fromFirst[0]) + (second * fromSecond[0]);
            Lanes secondDensity = (first * fromFirst[1]) + (second * fromSecond[1]);
            Lanes survival = (first * fromFirst[2]) + (second * fromSecond[2]);
            Lanes density = firstDensity + secondDensity;
            Lanes weight = weights[k];
            Lanes chance = weight * density;

            coordinates[k] = axis.ShiftedOdds(firstDensity, secondDensity);
            inverses[k] = survival / density;
            negatedChances[k] = -chance;
            reward += weight * ((firstLog * firstDensity) + (secondLog * secondDensity));
            totalChance += chance;
        }

        // The logarithms get loops of their own, short enough for the processor to overlap their passes.
        foreach (ref Lanes odds in coordinates)
        {
            odds = axis.CoordinateOfOdds(odds);
        }

        for (int k = 0; k < weights.Length; k++)
        {
            reward -= negatedChances[k] * Lanes.Log(inverses[k]);
        }

        return (reward.Sum(), totalChance.Sum());
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// The events of an irreducible chain. The state is the posterior, and the statistic each emitting state's share of the
/// probability of the emitting states from it on.
/// </summary>
internal sealed class ChainProcess : StationaryProcess
{
    private const long MaxSwitches = 200_000_000;
    private readonly SnyderFilter<Real> filter;
    private readonly double[] rates;
    private readonly double[] intensities;
    private readonly double[] logIntensities;
    private readonly double[] law;
    private readonly double[] named;
    private readonly int[] emitting;
    private readonly int[] nameOf;

    /// <summary>Makes the process; <paramref name="nameOf"/> says under which of <paramref name="names"/> names each state is reported.</summary>
    public ChainProcess(Chain<Real> chain, int[] nameOf, int names, Workspace workspace)
    {
        var stationary = chain.StationaryLaw(workspace);
        (rates, intensities, law) = (
            Elementary.Values<Real>(chain.Rates),
            Elementary.Values<Real>(chain.Intensities),
            Elementary.Values<Real>(stationary)
        );
        (filter, this.nameOf, named) = (new(chain, workspace), nameOf, new double[names]);
        logIntensities = [.. intensities.Select(intensity => intensity > 0 ? Math.Log(intensity) : 0)];
        emitting = [.. Enumerable.Range(0, chain.Size).Where(state => intensities[state] > 0)];
        MeanIntensity = chain.MeanIntensity(stationary).Value;
        InputPhi = chain.MeanPhi(stationary).Value;
        IntensityRange = (intensities.Min(), intensities.Max());
        StatisticRange = [.. emitting.Skip(1).Select(_ => (0.0, 1.0))];
        if (IntensityRange.Low < IntensityRange.High)
        {
            double variance = law.Zip(intensities, (p, intensity) => p * Math.Pow(intensity - MeanIntensity, 2)).Sum();
            RelaxationTime = chain.IntegratedCovariance(stationary, workspace).Value / variance;
            Dynamics = chain.Size == 2 ? TwoStateDynamics() : null;
        }

        if (Dynamics is { } dynamics)
        {
            IntensityRange = (dynamics.Low, dynamics.High);
            double least = (dynamics.Jump(dynamics.Low) - intensities.Min()) / (intensities.Max() - intensities.Min());
            StatisticRange =
                emitting.Length == 1 ? [] : [intensities[0] > intensities[1] ? (least, 1) : (0, 1 - least)];
        }
    }

    public override int StateSize => law.Length;

    public override IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    public override double MeanIntensity { get; }

    public override double RelaxationTime { get; }

    public override (double Low, double High) IntensityRange { get; }

    public override ScalarDynamics? Dynamics { get; }

    protected override bool StartsStationary => true;

    public override double[] InitialState() => [.. law];

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state)
    {
        state.Clear();
        double rest = 1;
        for (int d = 0; d < emitting.Length; d++)
        {
            rest -= state[emitting[d]] = d < statistic.Length ? rest * statistic[d] : rest;
        }
    }

    public override void Drift(ReadOnlySpan<double> state, Span<double> rate)
    {
        double intensity = Intensity(state);
        for (int j = 0, n = law.Length; j < n; j++)
        {
            rate[j] = state[j] * (intensity - intensities[j]);
            for (int i = 0; i < n; i++)
            {
                rate[j] += (state[i] * rates[(i * n) + j]) - (state[j] * rates[(j * n) + i]);
            }
        }
    }

    public override double Intensity(ReadOnlySpan<double> state) =>
        filter.Intensity(System.Runtime.InteropServices.MemoryMarshal.Cast<double, Real>(state)).Value;

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic)
    {
        double rest = state[emitting[^1]] * intensities[emitting[^1]];
        for (int d = emitting.Length - 2; d >= 0; d--)
        {
            double own = state[emitting[d]] * intensities[emitting[d]];
            rest += own;
            statistic[d] = rest > 0 ? own / rest : 0.5;
        }
    }

    public override void Observe(Span<double> state) => filter.Observe(Real.Over(state));

    public override double EventInformation(ReadOnlySpan<double> state)
    {
        double intensity = Intensity(state),
            sum = 0;
        foreach (int i in emitting)
        {
            sum += state[i] * intensities[i] * logIntensities[i];
        }

        return (sum / intensity) - Math.Log(intensity);
    }

    public override double GradedEdge(int dimension, double fraction)
    {
        var (min, max) = StatisticRange[dimension];

        // The posterior comes as near to certainty as the slowest emitting state's exit rate is to the largest intensity.
        double layer =
            emitting.Min(i =>
                Math.Min(
                    intensities[i],
                    System.Numerics.Tensors.TensorPrimitives.Sum<double>(rates.AsSpan(i * law.Length, law.Length))
                )
            ) / intensities.Max();
        return min + ((max - min) * ((0.2 * fraction) + (0.8 * new ShareAxis(layer, layer).Share((2 * fraction) - 1))));
    }

    public override (IEnumerable<double> Gaps, IIntensityFilter Filter) Simulate(
        bool exact,
        RandomStream random,
        CancellationToken stop
    ) =>
        exact && MeanIntensity > 0
            ? (InputDrivenGaps(random, stop), StartFilter())
            : base.Simulate(exact, random, stop);

    internal override double Advance(Span<double> state, double time) => filter.Wait(Real.Over(state), time).Value;

    protected override ReadOnlySpan<double> Probabilities(double[] state)
    {
        Array.Clear(named);
        for (int i = 0; i < state.Length; i++)
        {
            named[nameOf[i]] += state[i];
        }

        return named;
    }

    /// <summary>The position at which a running sum passes a level, or the length if it never does.</summary>
    private static int Pick(ReadOnlySpan<double> weights, double level)
    {
        int position = 0;
        while (position < weights.Length && (level -= weights[position]) >= 0)
        {
            position++;
        }

        return position;
    }

    /// <summary>Gillespie's method on the input and its events together.</summary>
    private IEnumerable<double> InputDrivenGaps(RandomStream random, CancellationToken stop)
    {
        int n = law.Length,
            state = Math.Min(Pick(law, random.Uniform()), n - 1);
        double[] exits = [.. rates.Chunk(n).Select(row => row.Sum())];
        double gap = 0;
        for (long switches = 0; switches < MaxSwitches; )
        {
            stop.ThrowIfCancellationRequested();
            double total = exits[state] + intensities[state],
                level = total * random.Uniform();
            gap += random.Exponential() / total;
            if (Pick(rates.AsSpan(state * n, n), level) is var next && next < n)
            {
                (state, switches) = (next, switches + 1);
            }
            else
            {
                yield return gap;
                gap = 0;
            }
        }

        throw new WorkLimitException(
            $"the simulation was cut short at the limit of {MaxSwitches} switches of the input; \"simulation\": \"marginal\" skips them"
        );
    }

    private ScalarDynamics TwoStateDynamics()
    {
        int bright = intensities[1] > intensities[0] ? 1 : 0;
        double dark = intensities[1 - bright],
            top = intensities[bright],
            gain = top - dark;
        var roots = new TelegraphRoots<Real>(rates[2 - bright] / gain, rates[1 + bright] / gain);
        double low = dark + (gain * roots.Low.Value),
            gap = gain * roots.Gap.Value,
            over = gain * roots.Over.Value;
        return new(
            low,
            top,
            low / gap,
            m => ((low * Math.Log(m - low)) - ((top + over) * Math.Log(top - m + over))) / gap,
            m => m + ((m - dark) * (top - m) / m)
        );
    }
}

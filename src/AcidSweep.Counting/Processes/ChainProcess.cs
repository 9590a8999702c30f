namespace AcidSweep.Counting;

/// <summary>
/// The events of an irreducible chain, a Markov-modulated Poisson process (section II-B of Sinzger-D'Angelo and
/// Koeppl). The state is the posterior. The statistic has, for each emitting state but the last, its share of the
/// probability of the emitting states from it on.
/// </summary>
internal sealed class ChainProcess : StationaryProcess
{
    // A graded mesh is a blend of an even one, which keeps cells in the middle, and one that crowds towards both ends.
    private const double EvenWeight = 0.2;
    private const double CrowdedWeight = 0.8;

    /// <summary>
    /// The share 0/0, of states that have no probability between them. Any would give the same posterior.
    /// </summary>
    private const double ArbitraryShare = 0.5;

    /// <summary>In the distribution function of two states, whose lower edge can be too steep for much more.</summary>
    private const double TwoStateLawTolerance = 1e-4;

    private readonly SnyderFilter<Real> filter;
    private readonly SparseChain<Real> chain;
    private readonly MatrixEntry<Real>[] switches;
    private readonly double[] exitRates;
    private readonly double[] intensities;

    /// <summary>φ of each intensity.</summary>
    private readonly double[] phis;
    private readonly double[] stationaryLaw;
    private readonly int[] emitting;
    private readonly int[] nameOf;
    private readonly bool namesAreStates;

    /// <summary>It takes a second elimination of the states, which a filter does not need.</summary>
    private readonly Lazy<double> relaxationTime;

    /// <summary>Set for a chain of two states with different intensities.</summary>
    private readonly TelegraphFlow? telegraph;

    /// <summary>The buffer that <see cref="Probabilities"/> returns.</summary>
    private readonly double[] namedProbabilities;

    /// <summary>
    /// Makes the process; <paramref name="nameOf"/> says under which of <paramref name="names"/> names each
    /// state is reported.
    /// </summary>
    public ChainProcess(StationaryChain<Real> stationary, int[] nameOf, int names)
    {
        chain = stationary.Chain;
        stationaryLaw = Elementary.Values<Real>(stationary.Law);
        switches = chain.EntriesOfKind(Move.Unseen);
        exitRates = Elementary.Values<Real>(chain.RatesOut(move => !move.IsSeen));
        intensities = Elementary.Values<Real>(chain.Intensities());
        phis = Array.ConvertAll(intensities, intensity => Elementary.Phi<Real>(intensity).Value);
        emitting = [.. Enumerable.Range(0, chain.Size).Where(state => intensities[state] > 0)];
        filter = new(chain);
        this.nameOf = nameOf;
        namesAreStates = nameOf.SequenceEqual(Enumerable.Range(0, names));
        namedProbabilities = new double[names];
        MeanIntensity = stationary.MeanIntensity.Value;
        InputPhi = stationary.MeanPhi.Value;

        bool intensityVaries = intensities.Min() < intensities.Max();
        relaxationTime = new(() =>
            intensityVaries ? stationary.IntegratedCovariance(stop: default).Value / InputVariance() : 0
        );
        if (intensityVaries && chain.Size == 2)
        {
            telegraph = TwoStateFlow();
            var dynamics = telegraph.Dynamics;
            Dynamics = dynamics;
            IntensityRange = (dynamics.Low, dynamics.High);
            StatisticRange = TwoStateStatisticRange(dynamics);
        }
        else
        {
            IntensityRange = (intensities.Min(), intensities.Max());
            StatisticRange = [.. emitting.Skip(1).Select(_ => (0.0, 1.0))];
        }
    }

    public override int StateSize => stationaryLaw.Length;

    public override IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    public override double MeanIntensity { get; }

    public override double RelaxationTime => relaxationTime.Value;

    public override (double Low, double High) IntensityRange { get; }

    public override ScalarDynamics? Dynamics { get; }

    public override double EdgeRounding => telegraph?.EdgeRounding ?? 0;

    public override bool HasExactFilter => true;

    /// <summary>The exact filter, started from the stationary law, draws the events of a stationary input.</summary>
    protected override bool StartsStationary => true;

    public override double[] InitialState() => [.. stationaryLaw];

    public override PathCoverage NewCoverage() => new(MeanIntensity, stationaryLaw, intensities);

    /// <summary>A posterior mean also varies less than what it estimates.</summary>
    public override (double Least, double Most) PossibleValues(Quantity quantity) =>
        quantity switch
        {
            Quantity.AcidVariance => (0, InputVariance()),
            Quantity.MeanPhi => (PhiOfMean, InputPhi),
            Quantity.InformationRate => (0, InputPhi - PhiOfMean),
            _ => base.PossibleValues(quantity),
        };

    public override IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point)
    {
        if (settings.Method != SolverSettings.Auto || telegraph is null)
        {
            return base.Law(settings, at, point);
        }

        try
        {
            return telegraph.Law(at ?? Laws.Levels(this), settings.Tolerance ?? TwoStateLawTolerance);
        }
        catch (WorkLimitException)
        {
            // Jumps that are too small to step by make a smooth law, which suits cells.
            return base.Law(settings, at, point);
        }
    }

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state)
    {
        state.Clear();
        double rest = 1;
        for (int d = 0; d < emitting.Length; d++)
        {
            double probability = d < statistic.Length ? rest * statistic[d] : rest;
            state[emitting[d]] = probability;
            rest -= probability;
        }
    }

    /// <summary>
    /// Eq. (6) of Sinzger-D'Angelo and Koeppl. <see cref="Advance"/> follows it exactly, without calling this.
    /// </summary>
    public override void Drift(ReadOnlySpan<double> state, Span<double> rate)
    {
        double intensity = Intensity(state);
        for (int j = 0; j < StateSize; j++)
        {
            rate[j] = state[j] * (intensity - intensities[j] - exitRates[j]);
        }

        foreach (var (from, to, switching) in switches)
        {
            rate[to] += state[from] * switching.Value;
        }
    }

    public override double Intensity(ReadOnlySpan<double> state) => filter.Intensity(Real.OverReadOnly(state)).Value;

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic)
    {
        double fromHereOn = state[emitting[^1]] * intensities[emitting[^1]];
        for (int d = emitting.Length - 2; d >= 0; d--)
        {
            double own = state[emitting[d]] * intensities[emitting[d]];
            fromHereOn += own;
            statistic[d] = fromHereOn > 0 ? own / fromHereOn : ArbitraryShare;
        }
    }

    public override void Observe(Span<double> state) => filter.Observe(Real.Over(state));

    /// <summary>The mean of ln(λ/λ̂) under the posterior after the event.</summary>
    public override double EventInformation(ReadOnlySpan<double> state)
    {
        double intensity = Intensity(state);
        return (LongVectors.Dot(state, phis) / intensity) - Math.Log(intensity);
    }

    public override double GradedEdge(int dimension, double fraction)
    {
        // The posterior comes about as near to certainty as an emitting state's slowest rate is to the largest
        // intensity.
        double slowestRate = emitting.Min(state => Math.Min(intensities[state], exitRates[state]));
        double layer = slowestRate / intensities.Max();
        double crowded = new ShareAxis(layer, layer).Share((2 * fraction) - 1);

        var (min, max) = StatisticRange[dimension];
        return min + ((max - min) * ((EvenWeight * fraction) + (CrowdedWeight * crowded)));
    }

    public override (IEnumerable<double> Gaps, IIntensityFilter Filter) Simulate(
        bool exact,
        RandomStream random,
        CancellationToken stop
    )
    {
        // An input that never emits would switch until the limit, while the marginal simulation knows that at once.
        if (exact && MeanIntensity > 0)
        {
            var simulation = new JointSimulation(chain, stationaryLaw);
            return (simulation.Gaps(random, stop), StartFilter());
        }

        return base.Simulate(exact, random, stop);
    }

    internal override double Advance(Span<double> state, double time) => filter.Wait(Real.Over(state), time).Value;

    protected override ReadOnlySpan<double> Probabilities(double[] state)
    {
        if (namesAreStates)
        {
            return state;
        }

        Array.Clear(namedProbabilities);
        for (int i = 0; i < state.Length; i++)
        {
            namedProbabilities[nameOf[i]] += state[i];
        }

        return namedProbabilities;
    }

    private double InputVariance() =>
        stationaryLaw
            .Zip(intensities, (probability, intensity) => probability * Math.Pow(intensity - MeanIntensity, 2))
            .Sum();

    private TelegraphFlow TwoStateFlow()
    {
        int on = intensities[1] > intensities[0] ? 1 : 0;
        int off = 1 - on;
        return new(exitRates[off], exitRates[on], dark: intensities[off], bright: intensities[on]);
    }

    /// <summary>
    /// The statistic is the first state's probability, if both emit. An event leaves the On state at least as likely as
    /// one at the equilibrium does.
    /// </summary>
    private (double Min, double Max)[] TwoStateStatisticRange(ScalarDynamics dynamics)
    {
        if (emitting.Length == 1)
        {
            return [];
        }

        double leastOn = (dynamics.Jump(dynamics.Low) - intensities.Min()) / (intensities.Max() - intensities.Min());
        bool firstIsOn = intensities[0] > intensities[1];
        return [firstIsOn ? (leastOn, 1) : (0, 1 - leastOn)];
    }
}

namespace AcidSweep.Counting;

/// <summary>A stable Hawkes process with kernel Jump·exp(−Decay·t), and its closed forms. Relaxation is Decay − Jump.</summary>
internal readonly record struct Hawkes<T>(T Base, T Jump, T Decay, T Relaxation)
    where T : unmanaged, IScalar<T>
{
    public T Mean => Base * Decay / Relaxation;

    public T Variance => 0.5 * Mean * Jump * Jump / Relaxation;

    public T CountVarianceSlope => Mean * (Decay / Relaxation) * (Decay / Relaxation);

    /// <summary>The optimal linear filter of an intensity with this mean and variance and an exponential autocovariance.</summary>
    public static Hawkes<T> LinearFilter(T mean, T variance, T relaxation)
    {
        T drive = 2.0 * relaxation * variance / mean,
            decay = T.Sqrt((relaxation * relaxation) + drive);
        return new(mean * relaxation / decay, drive / (decay + relaxation), decay, relaxation);
    }

    /// <summary>E φ(λ̂) − φ(E λ̂). The Laplace exponent's slope is μ₀/(1 − (β/α)·(1 − e^(−βs))/(βs)).</summary>
    public Estimate<T> JensenGap()
    {
        var (baseRate, jump, decay) = (Base, Jump, Decay);
        return jump.Value == 0 && jump.IsConstant
            ? Estimate<T>.Exact(0.0)
            : LaplaceTransform.JensenGap(Mean, jump.Value * decay.Value / Relaxation.Value, s =>
                baseRate * decay / (decay - (jump * ExpRatio(-s * jump)))
            );
    }

    /// <summary>Of the events after the first, given the first, with the intensity at its base before that.</summary>
    public T LogLikelihood(ReadOnlySpan<double> events)
    {
        T excess = Jump,
            sum = 0.0,
            scale = 1.0 / Decay;
        for (int i = 1; i < events.Length; i++)
        {
            double gap = events[i] - events[i - 1];
            T fall = excess * Elementary.Expm1(-gap * Decay);
            excess += fall;
            sum += T.Log(Base + excess) - (gap * Base) + (fall * scale);
            excess += Jump;
        }

        return sum;
    }

    private static T ExpRatio(T x) => Math.Abs(x.Value) < 0.25 ? Elementary.ExpRatio(x) : Elementary.Expm1(x) / x;
}

/// <summary>A Hawkes process, whose state and statistic are its intensity.</summary>
internal sealed class HawkesProcess : StationaryProcess
{
    private readonly double baseRate;
    private readonly double jump;
    private readonly double decay;

    public HawkesProcess(Hawkes<Real> hawkes)
    {
        (baseRate, jump, decay) = (hawkes.Base.Value, hawkes.Jump.Value, hawkes.Decay.Value);
        (MeanIntensity, RelaxationTime) = (hawkes.Mean.Value, 1 / hawkes.Relaxation.Value);
        IntensityRange = (baseRate, UpperBound(hawkes));
        StatisticRange = [(baseRate + jump, IntensityRange.High + jump)];
    }

    public override int StateSize => 1;

    public override IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    public override double MeanIntensity { get; }

    public override double RelaxationTime { get; }

    public override (double Low, double High) IntensityRange { get; }

    public override ScalarDynamics Dynamics =>
        new(
            baseRate,
            IntensityRange.High,
            baseRate / decay,
            m => ((baseRate * Math.Log(m - baseRate)) + m) / decay,
            m => m + jump
        );

    /// <summary>An intensity that is passed about 10⁻⁹ of the time or less. The tail decays at the rate s that solves αs = e^(βs) − 1.</summary>
    public static double UpperBound(Hawkes<Real> hawkes)
    {
        double jump = hawkes.Jump.Value,
            logRatio = Math.Log(hawkes.Decay.Value / jump);

        // This is within a few percent below βs, from the critical end to the Poisson one.
        double tail = jump / (logRatio + Math.Log(1 + logRatio));
        return jump == 0
            ? hawkes.Mean.Value
            : hawkes.Mean.Value + (6.5 * Math.Sqrt(hawkes.Variance.Value)) + (19 * tail) + (2 * jump);
    }

    public override double[] InitialState() => [baseRate];

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state) => state[0] = statistic[0];

    public override void Drift(ReadOnlySpan<double> state, Span<double> rate) =>
        rate[0] = decay * (baseRate - state[0]);

    public override double Intensity(ReadOnlySpan<double> state) => state[0];

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic) => statistic[0] = state[0] + jump;

    public override double GradedEdge(int dimension, double fraction) =>
        CellMesh.Stretch(StatisticRange[0].Min, StatisticRange[0].Max, MeanIntensity - baseRate, fraction);

    public override IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point) =>
        settings.Method == SolverSettings.Auto && jump > 0
            ? MethodOfSteps.Solve(
                baseRate,
                jump,
                decay,
                IntensityRange.High,
                at ?? Laws.Levels(this),
                settings.Tolerance ?? MethodOfSteps.DefaultTolerance
            )
            : base.Law(settings, at, point);

    internal override double Advance(Span<double> state, double time)
    {
        double excess = state[0] - baseRate;
        state[0] = baseRate + (excess * Math.Exp(-decay * time));
        return (baseRate * time) - (excess * MathNet.Numerics.SpecialFunctions.Expm1(-decay * time) / decay);
    }
}

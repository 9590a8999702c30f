namespace AcidSweep.Counting;

/// <summary>A <see cref="Hawkes{T}"/> process, whose state and statistic are its intensity.</summary>
internal sealed class HawkesProcess : StationaryProcess
{
    // The range is cut at the sum of three lengths past the mean, one for each kind of law. So many standard deviations
    // leave 10⁻¹⁰ of a normal law, so many tail lengths 10⁻⁸ of an exponential one, and the jumps cover rare events.
    private const double CutDeviations = 6.5;
    private const double CutTailLengths = 19;
    private const double CutJumps = 2;

    /// <summary>In the distribution function.</summary>
    private const double DefaultLawTolerance = 1e-7;

    private readonly double baseRate;
    private readonly double jump;
    private readonly double decay;

    public HawkesProcess(Hawkes<Real> hawkes)
    {
        baseRate = hawkes.Base.Value;
        jump = hawkes.Jump.Value;
        decay = hawkes.Decay.Value;
        MeanIntensity = hawkes.Mean.Value;
        RelaxationTime = 1 / hawkes.Relaxation.Value;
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
            Low: baseRate,
            High: IntensityRange.High,
            Exponent: baseRate / decay,
            LogSurvival: m => ((baseRate * Math.Log(m - baseRate)) + m) / decay,
            Jump: m => m + jump
        );

    /// <summary>An intensity that is passed about 10⁻⁹ of the time or less.</summary>
    public static double UpperBound(Hawkes<Real> hawkes)
    {
        double mean = hawkes.Mean.Value;
        double jump = hawkes.Jump.Value;
        if (jump == 0)
        {
            return mean;
        }

        // The tail decays at the rate s that solves αs = e^(βs) − 1. The divisor here is a little below βs, from the
        // critical end to the Poisson one.
        double logRatio = Math.Log(hawkes.Decay.Value / jump);
        double tailLength = jump / (logRatio + Math.Log(1 + logRatio));
        double deviation = Math.Sqrt(hawkes.Variance.Value);
        return mean + (CutDeviations * deviation) + (CutTailLengths * tailLength) + (CutJumps * jump);
    }

    public override double[] InitialState() => [baseRate];

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state) => state[0] = statistic[0];

    public override void Drift(ReadOnlySpan<double> state, Span<double> rate) =>
        rate[0] = decay * (baseRate - state[0]);

    public override double Intensity(ReadOnlySpan<double> state) => state[0];

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic) => statistic[0] = state[0] + jump;

    public override double GradedEdge(int dimension, double fraction)
    {
        var (min, max) = StatisticRange[dimension];
        return CellMesh.Stretch(min, max, MeanIntensity - baseRate, fraction);
    }

    /// <summary>
    /// By default the method of steps, which is far more accurate than cells. It needs a jump to step by.
    /// </summary>
    public override IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point)
    {
        if (settings.Method == SolverSettings.Auto && jump > 0)
        {
            var sawtooth = new HawkesSawtooth(baseRate, jump, decay, IntensityRange.High);
            var table = MethodOfSteps.Solve(sawtooth, at ?? Laws.Levels(this));
            return table.Judge(MethodOfSteps.Method, settings.Tolerance ?? DefaultLawTolerance);
        }

        return base.Law(settings, at, point);
    }

    internal override double Advance(Span<double> state, double time)
    {
        double aboveBase = state[0] - baseRate;
        state[0] = baseRate + (aboveBase * Math.Exp(-decay * time));
        return (baseRate * time) - (aboveBase * Elementary.Expm1(-decay * time) / decay);
    }
}

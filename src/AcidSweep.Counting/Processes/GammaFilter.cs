namespace AcidSweep.Counting;

/// <summary>
/// The Gamma filter, in units of intensity. Its state is the mean M and the scale R = S/M of the assumed Gamma law: an
/// event adds R to M and leaves R alone, and R stays in a bounded range, which the paper's variance S does not.
/// Between events M′ = γ(μ − M) − RM and R′ = Drive − γR − R² + (γμ/M)(Floor − R).
/// </summary>
internal readonly record struct GammaFilter<T>(T Mean, T Variance, T Relaxation, T Drive, T Floor) : IVectorField<T>
    where T : unmanaged, IScalar<T>
{
    public static GammaFilter<T> ForCir(T mean, T variance, T relaxation) =>
        new(mean, variance, relaxation, 2.0 * relaxation * variance / mean, 0.0);

    public static GammaFilter<T> ForBirthDeath(T mean, T gain, T relaxation) =>
        new(mean, mean * gain, relaxation, relaxation * gain, gain);

    public GammaFilter<Real> Plain => new(Mean.Value, Variance.Value, Relaxation.Value, Drive.Value, Floor.Value);

    public (T Mean, T Scale) Drift(T m, T r) =>
        ((Relaxation * (Mean - m)) - (r * m), Drive - (r * (Relaxation + r)) + (Relaxation * Mean * (Floor - r) / m));

    /// <summary>The flow of M, R and the integrated intensity.</summary>
    public void Rate(ReadOnlySpan<T> state, Span<T> rate)
    {
        (rate[0], rate[1]) = Drift(state[0], state[1]);
        rate[2] = state[0];
    }

    /// <summary>A rectangle that the flow never leaves, cut in M where the tail is negligible.</summary>
    public ((double Min, double Max) Mean, (double Min, double Max) Scale) Bounds()
    {
        double mean = Mean.Value,
            gamma = Relaxation.Value,
            drive = Drive.Value,
            floor = Floor.Value;
        double free = Root(0),
            high = Math.Max(free, floor),
            least = 0;
        for (int pass = 0; pass < 20; pass++)
        {
            least = gamma * mean / (gamma + high);
            high = Math.Max(free, Root(gamma * mean / least));
        }

        // M's tail is no heavier than that of a Hawkes process whose jumps are the largest R.
        double most = HawkesProcess.UpperBound(new(least, high, gamma + high, gamma));
        return ((least, most), (Math.Min(free, Root(gamma * mean / least)), high));

        double Root(double pull) =>
            2
            * (drive + (pull * floor))
            / (gamma + pull + Math.Sqrt(Math.Pow(gamma + pull, 2) + (4 * (drive + (pull * floor)))));
    }

    /// <summary>Of the events after the first, given the first, from the input's own mean and variance.</summary>
    public T LogLikelihood(ReadOnlySpan<double> events)
    {
        Span<T> state = [Mean, Variance / Mean, 0.0];
        T sum = 0.0;
        for (int i = 1; i < events.Length; i++)
        {
            (state[0], state[2]) = (state[0] + state[1], 0.0);
            Flow.Advance(this, state, events[i] - events[i - 1]);
            sum += T.Log(state[0]) - state[2];
        }

        return sum;
    }
}

/// <summary>The self-exciting process that the Gamma filter defines.</summary>
internal sealed class GammaProcess : StationaryProcess
{
    private readonly GammaFilter<Real> filter;

    public GammaProcess(GammaFilter<Real> filter)
    {
        this.filter = filter;
        var (mean, scale) = filter.Bounds();
        IntensityRange = mean;
        StatisticRange = [(mean.Min + scale.Min, mean.Max + scale.Max), scale];
    }

    public override int StateSize => 2;

    public override IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    public override double MeanIntensity => filter.Mean.Value;

    public override double RelaxationTime => 1 / filter.Relaxation.Value;

    public override (double Low, double High) IntensityRange { get; }

    public override double[] InitialState() => [MeanIntensity, filter.Variance.Value / MeanIntensity];

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state) => statistic.CopyTo(state);

    public override void Drift(ReadOnlySpan<double> state, Span<double> rate)
    {
        var (mean, scale) = filter.Drift(state[0], state[1]);
        (rate[0], rate[1]) = (mean.Value, scale.Value);
    }

    public override double Intensity(ReadOnlySpan<double> state) => state[0];

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic) =>
        (statistic[0], statistic[1]) = (state[0] + state[1], state[1]);

    public override double GradedEdge(int dimension, double fraction)
    {
        var (min, max) = StatisticRange[dimension];
        return dimension == 0
            ? CellMesh.Stretch(min, max, (MeanIntensity - IntensityRange.Low) / 2, fraction)
            : min + (fraction * (max - min));
    }

    /// <summary>R varies little, so most cells go to M.</summary>
    public override int[] CellCounts(int cells)
    {
        int scales = Math.Max(3, (int)Math.Round(Math.Sqrt(cells / 12.0)));
        return [Math.Max(3, cells / scales), scales];
    }

    internal override double Advance(Span<double> state, double time)
    {
        Span<Real> extended = [state[0], state[1], 0];
        Flow.Advance(filter, extended, time);
        (state[0], state[1]) = (extended[0].Value, extended[1].Value);
        return extended[2].Value;
    }
}

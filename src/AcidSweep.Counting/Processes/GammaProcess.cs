namespace AcidSweep.Counting;

/// <summary>
/// The self-exciting process that a <see cref="GammaFilter{T}"/> defines. Its state and its statistic are M and R.
/// </summary>
internal sealed class GammaProcess : StationaryProcess
{
    private const int MeanIndex = 0;
    private const int ScaleIndex = 1;

    /// <summary>R varies little, so M gets about this many times its intervals.</summary>
    private const double MeanIntervalsPerScaleInterval = 12;

    private readonly GammaFilter<Real> filter;

    public GammaProcess(GammaFilter<Real> filter)
    {
        this.filter = filter;
        var (mean, scale) = filter.Region();
        IntensityRange = mean;
        StatisticRange = [(mean.Min + scale.Min, mean.Max + scale.Max), scale];
    }

    public override int StateSize => 2;

    public override IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    public override double MeanIntensity => filter.Mean.Value;

    public override double RelaxationTime => 1 / filter.Relaxation.Value;

    public override (double Low, double High) IntensityRange { get; }

    /// <summary>The Gamma law with the input's own mean and variance.</summary>
    public override double[] InitialState() => [MeanIntensity, filter.Variance.Value / MeanIntensity];

    public override void Start(ReadOnlySpan<double> statistic, Span<double> state) => statistic.CopyTo(state);

    public override void Drift(ReadOnlySpan<double> state, Span<double> rate)
    {
        var (meanDrift, scaleDrift) = filter.Drift(state[MeanIndex], state[ScaleIndex]);
        rate[MeanIndex] = meanDrift.Value;
        rate[ScaleIndex] = scaleDrift.Value;
    }

    public override double Intensity(ReadOnlySpan<double> state) => state[MeanIndex];

    public override void Jump(ReadOnlySpan<double> state, Span<double> statistic)
    {
        statistic[MeanIndex] = state[MeanIndex] + state[ScaleIndex];
        statistic[ScaleIndex] = state[ScaleIndex];
    }

    /// <summary>Even in R. In M it is even over the lower part of the law, and widens into the tail.</summary>
    public override double GradedEdge(int dimension, double fraction)
    {
        var (min, max) = StatisticRange[dimension];
        if (dimension == ScaleIndex)
        {
            return min + (fraction * (max - min));
        }

        double evenWidth = (MeanIntensity - IntensityRange.Low) / 2;
        return CellMesh.Stretch(min, max, evenWidth, fraction);
    }

    public override int[] CellCounts(int cells)
    {
        int inProportion = (int)Math.Round(Math.Sqrt(cells / MeanIntervalsPerScaleInterval));
        int scaleIntervals = Math.Max(CellMesh.MinIntervals, inProportion);
        int meanIntervals = Math.Max(CellMesh.MinIntervals, cells / scaleIntervals);
        return [meanIntervals, scaleIntervals];
    }

    internal override double Advance(Span<double> state, double time)
    {
        var (mean, scale, hazard) = filter.Wait(state[MeanIndex], state[ScaleIndex], time);
        state[MeanIndex] = mean.Value;
        state[ScaleIndex] = scale.Value;
        return hazard.Value;
    }
}

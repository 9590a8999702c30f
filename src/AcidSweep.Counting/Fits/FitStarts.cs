namespace AcidSweep.Counting;

/// <summary>
/// Where a fit to recorded events starts, if the study does not say. Rates follow from the gaps between the events, so
/// that the search is the same whether the times are in microseconds or in days.
/// </summary>
internal sealed class FitStarts
{
    /// <summary>An input is seen only if it stays put for several events.</summary>
    private const double EventsPerSojourn = 10;

    private readonly double meanRate;

    /// <summary>
    /// The rate of a Poisson process with the same median gap. It is far above the mean if there are bursts.
    /// </summary>
    private readonly double burstRate;

    private FitStarts(double[] gaps)
    {
        meanRate = 1 / gaps.Average();
        burstRate = Math.Max(meanRate, Math.Log(2) / SmallAlgebra.Median(gaps));
    }

    public double SwitchingRate => meanRate / EventsPerSojourn;

    /// <summary>The intensity between bursts.</summary>
    public double LowIntensity => meanRate / 2;

    /// <summary>The intensity within bursts.</summary>
    public double HighIntensity => burstRate;

    /// <summary>Null if there are no two events at different times.</summary>
    public static FitStarts? From(Recording? events)
    {
        double[] gaps = [.. (events?.Gaps ?? []).Where(gap => gap > 0)];
        return gaps.Length > 0 ? new(gaps) : null;
    }
}

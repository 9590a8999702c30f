namespace AcidSweep.Counting;

/// <summary>
/// Where a fit to recorded events starts, if the study does not say. Rates follow from the gaps between the events, so
/// that the search is the same whether the times are in microseconds or in days.
/// </summary>
/// <param name="OnRate">The rate at which bursts begin.</param>
/// <param name="OffRate">The rate at which they end.</param>
/// <param name="LowIntensity">The intensity between them.</param>
/// <param name="HighIntensity">The intensity within them.</param>
/// <param name="DecayRate">The rate at which one event's effect on the next fades.</param>
internal sealed record FitStarts(
    double OnRate,
    double OffRate,
    double LowIntensity,
    double HighIntensity,
    double DecayRate
)
{
    /// <summary>An input is seen only if it stays put for several events.</summary>
    private const double EventsPerSojourn = 10;

    /// <summary>This share of the gaps, the shortest, is taken to lie within brief bursts.</summary>
    private const double ShareOfBriefGaps = 0.02;

    /// <summary>A slow input is taken to switch so often in the whole recording.</summary>
    private const double SlowSwitches = 4;

    /// <summary>
    /// The usual start, and then ones for a slow input and for brief bursts. A search seldom finds its way from one
    /// such scale of time to another. There are none without two events at different times.
    /// </summary>
    public static FitStarts[] From(Recording? events)
    {
        double[] gaps = [.. (events?.Gaps ?? []).Where(gap => gap > 0)];
        if (gaps.Length == 0)
        {
            return [];
        }

        Array.Sort(gaps);
        double meanRate = 1 / gaps.Average();

        // A Poisson process of this rate has the same median gap. It is far above the mean if there are bursts.
        double burstRate = Math.Max(meanRate, Math.Log(2) / SmallAlgebra.Median(gaps));
        double switching = meanRate / EventsPerSojourn;
        var usual = new FitStarts(switching, switching, meanRate / 2, burstRate, DecayRate: burstRate);

        double slowRate = Math.Min(SlowSwitches * meanRate / gaps.Length, switching);
        var slow = usual with { OnRate = slowRate, OffRate = slowRate, DecayRate = slowRate };

        double briefRate = 1 / gaps[(int)(ShareOfBriefGaps * gaps.Length)];
        var brief = usual with { OffRate = briefRate, HighIntensity = briefRate, DecayRate = briefRate };

        // Rounded times show nothing brief, and their ties would lead such a start on for ever.
        return events!.CountTies() > 0 ? [usual, slow] : [usual, slow, brief];
    }
}

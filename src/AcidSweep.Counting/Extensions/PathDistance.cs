namespace AcidSweep.Counting;

/// <summary>
/// The time average of |λ̂₁ − λ̂₂| along a path of the first process. It is sampled at one uniform time in each gap
/// between events, and weighted by the gap.
/// </summary>
internal sealed class PathDistance() : ProcessComparison("path_distance")
{
    private const long DefaultSamples = 200_000;

    /// <summary>One more event for each so many goes first, and only lets the filters forget their starts.</summary>
    private const int SamplesPerBurnInEvent = 20;

    // The point's random streams. Stream 0 belongs to a model's own simulation.
    private const int EventStream = 1;
    private const int SamplingStream = 2;

    protected override (double Value, Outcome Outcome) Compute(Compared first, Compared second, in PointContext point)
    {
        long samples = first.Model.Settings.Samples ?? DefaultSamples;
        var (gaps, one) = first.Process.Simulate(exact: false, point.Random(EventStream), point.Stop);
        var other = second.Process.StartFilter();
        var random = point.Random(SamplingStream);
        var distance = new BatchMeans();
        long sample = -samples / SamplesPerBurnInEvent;
        foreach (double gap in gaps)
        {
            if (sample >= samples || !double.IsFinite(gap))
            {
                break;
            }

            double untilSample = gap * random.Uniform();
            one.Wait(untilSample);
            other.Wait(untilSample);
            if (sample >= 0)
            {
                distance.Add(BatchMeans.BatchOf(sample, samples), Math.Abs(one.Intensity - other.Intensity), gap);
            }

            FinishGap(one, gap - untilSample);
            FinishGap(other, gap - untilSample);
            sample++;
        }

        var outcome = double.IsFinite(distance.Mean)
            ? Outcome.Ok(SolverSettings.MonteCarlo, distance.StandardError)
            : Outcome.Invalid(
                "there is no path_distance: the first model has no events, or the second cannot explain them"
            );
        return (distance.Mean, outcome);
    }

    private static void FinishGap(IIntensityFilter filter, double rest)
    {
        filter.Wait(rest);
        filter.Observe();
    }
}

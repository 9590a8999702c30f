namespace AcidSweep.Counting;

/// <summary>
/// The time average of |λ̂₁ − λ̂₂| along a path of the first process. It is sampled at one uniform time in each gap
/// between events, and weighted by the gap.
/// </summary>
internal sealed class PathDistance() : ProcessComparison("path_distance")
{
    /// <summary>One more event for each so many goes first, and only lets the filters forget their starts.</summary>
    private const int SamplesPerBurnInEvent = 20;

    /// <summary>Two filters that are the same still differ by this share of the mean intensity.</summary>
    private const double Rounding = 1e-9;

    // The point's random streams. Stream 0 belongs to a model's own simulation.
    private const int EventStream = 1;
    private const int SamplingStream = 2;

    protected override (double Value, Outcome Outcome) Compute(Compared first, Compared second, in PointContext point)
    {
        double slower = Math.Max(first.Process.RelaxationTime, second.Process.RelaxationTime);
        var length = new PathLength(first.Model.Settings, slower * first.Process.MeanIntensity);
        SimulatedMean distance;
        do
        {
            distance = Simulate(first.Process, second.Process, length.Events, point);
        } while (length.TryLengthen(distance));

        if (!double.IsFinite(distance.Value))
        {
            const string Cause = "the first model has no events, or the second cannot explain them";
            return (double.NaN, Outcome.Invalid($"there is no {Output.Name}: {Cause}"));
        }

        var outcome = length.Judge(distance).Doubt is { } doubt
            ? Outcome.NotConverged(SolverSettings.MonteCarlo, distance.Error, $"{Output.Name} {doubt}")
            : Outcome.Ok(SolverSettings.MonteCarlo, distance.Error);
        return (distance.Value, outcome);
    }

    private static SimulatedMean Simulate(
        IEventProcess first,
        IEventProcess second,
        long samples,
        in PointContext point
    )
    {
        var (gaps, one) = first.Simulate(exact: false, point.Random(EventStream), point.Stop);
        var other = second.StartFilter();
        var random = point.Random(SamplingStream);
        var distance = new BatchMeans();
        var coverage = first.NewCoverage();
        long sample = -samples / SamplesPerBurnInEvent;
        foreach (double gap in gaps)
        {
            if (sample >= samples || !double.IsFinite(gap))
            {
                break;
            }

            int batch = BatchMeans.BatchOf(sample, samples);
            double untilSample = gap * random.Uniform();
            one.Wait(untilSample);
            other.Wait(untilSample);
            if (sample >= 0)
            {
                distance.Add(batch, Math.Abs(one.Intensity - other.Intensity), gap);
                coverage.AddGap(batch, one.State, one.Intensity, gap);
            }

            one.Wait(gap - untilSample);
            other.Wait(gap - untilSample);
            if (sample >= 0)
            {
                coverage.AddEvent(batch, one.State, one.Intensity);
            }

            one.Observe();
            other.Observe();
            sample++;
        }

        // Filters that agreed along the whole path are taken to be the same, so that nothing can have been missed.
        double mean = first.MeanIntensity;
        double value = distance.Mean;
        double missed = value > Rounding * mean ? coverage.Missed(level => Math.Abs(level - mean) + value) : 0;
        return new(value, distance.StandardError, missed, Size: value + (Rounding * mean));
    }
}

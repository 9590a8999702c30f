namespace AcidSweep.Counting;

/// <summary>
/// Averages along one marginal simulation (section I-C of Sinzger-D'Angelo and Koeppl): events are drawn from the
/// conditional intensity itself, with no input. A time average takes the intensity at one uniform time in each gap,
/// weighted by the gap, which has the mean of the integral over it. Its scatter is found by batch means.
/// </summary>
internal sealed class SimulatedPath
{
    /// <summary>Keeps z ln z at 0 for an intensity of 0.</summary>
    private const double LogFloor = 1e-300;

    private readonly StationaryProcess process;
    private readonly double mean;
    private readonly long events;
    private readonly double[] levels;
    private readonly PathCoverage coverage;
    private readonly BatchMeans information = new();
    private readonly BatchMeans intensity = new();
    private readonly BatchMeans variance = new();
    private readonly BatchMeans jensenGap = new();

    /// <summary>For each batch, the time spent between each level and the one below, and then above them all.</summary>
    private readonly double[][] histograms;

    /// <summary>Simulates so many events, and times the intensity between increasing levels.</summary>
    public SimulatedPath(StationaryProcess process, long events, double[] levels, in PointContext point)
    {
        this.process = process;
        this.events = events;
        this.levels = levels;
        mean = process.MeanIntensity;
        coverage = process.NewCoverage();
        histograms = [.. Enumerable.Range(0, BatchMeans.Batches).Select(_ => new double[levels.Length + 1])];
        Simulate(point.Random(), point.Stop);
    }

    /// <summary>
    /// The share of the time that may be misplaced in the distribution function. Where no sample fell there is no
    /// scatter, so it is at least one sample's share.
    /// </summary>
    public double MissedShare => coverage.Missed(_ => 1) + (1.0 / events);

    private double PhiOfMean => process.PhiOfMean;

    /// <summary>A mean under the ACID, or the information rate.</summary>
    public SimulatedMean Of(Quantity quantity) =>
        quantity switch
        {
            Quantity.InformationRate => InformationRate(),
            Quantity.MeanIntensity => Average(intensity, level => Math.Abs(level - mean)),
            Quantity.AcidVariance => Average(variance, level => (level - mean) * (level - mean)),
            Quantity.MeanPhi => MeanPhi(),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity), quantity, "It is not simulated."),
        };

    /// <summary>The law, with errors that are only its scatter.</summary>
    public LawTable Law()
    {
        var timeBelow = new double[histograms.Length];
        double[] durations = [.. histograms.Select(histogram => histogram.Sum())];
        var table = new LawTable(levels, NewColumn(), NewColumn(), NewColumn(), NewColumn());
        for (int level = 0; level < levels.Length; level++)
        {
            // The density is a histogram between the level's two neighbours.
            int below = Math.Max(level - 1, 0);
            int above = Math.Min(level + 1, levels.Length - 1);
            var share = new BatchMeans();
            var density = new BatchMeans();
            foreach (var (batch, histogram) in histograms.Index())
            {
                timeBelow[batch] += histogram[level];
                double timeBetween = histogram[(below + 1)..(above + 1)].Sum();
                share.Add(batch, timeBelow[batch] / durations[batch], durations[batch]);
                density.Add(batch, timeBetween / durations[batch] / (levels[above] - levels[below]), durations[batch]);
            }

            table.Cdf[level] = Math.Min(share.Mean, 1);
            table.CdfErrors[level] = share.StandardError;
            table.Pdf[level] = density.Mean;
            table.PdfErrors[level] = density.StandardError;
        }

        return table;

        double[] NewColumn() => new double[levels.Length];
    }

    private void Simulate(RandomStream random, CancellationToken stop)
    {
        double[] state = process.Settled(random, stop);
        var stateInGap = new double[state.Length];
        for (long sample = 0; sample < events; sample++)
        {
            stop.ThrowIfCancellationRequested();
            state.CopyTo(stateInGap, 0);
            double gap = process.AdvanceToEvent(state, random);
            process.Advance(stateInGap, gap * random.Uniform());
            double seen = process.Intensity(stateInGap);

            int batch = BatchMeans.BatchOf(sample, events);
            intensity.Add(batch, seen, gap);
            variance.Add(batch, (seen - mean) * (seen - mean), gap);
            jensenGap.Add(batch, PhiAboveTangent(seen), gap);
            histograms[batch][LawTable.FirstLevelFrom(levels, seen)] += gap;
            coverage.AddGap(batch, stateInGap, seen, gap);

            information.Add(batch, mean * process.EventInformation(state));
            coverage.AddEvent(batch, state, process.Intensity(state));
            process.Observe(state);
        }
    }

    /// <summary>φ less its tangent at the known mean has the mean of φ less a constant, and far less scatter.</summary>
    private double PhiAboveTangent(double level) => (level * Math.Log((level / mean) + LogFloor)) - level + mean;

    /// <summary>
    /// An average that is never negative. Time in a missed state could add its own term, and takes the place of time
    /// that added the average.
    /// </summary>
    private SimulatedMean Average(BatchMeans sums, Func<double, double> term)
    {
        double value = sums.Mean;
        return new(value, sums.StandardError, coverage.Missed(level => term(level) + value), Size: value);
    }

    /// <summary>It may pass through zero, so its tolerance is relative to its two terms.</summary>
    private SimulatedMean MeanPhi()
    {
        var gap = Average(jensenGap, PhiAboveTangent);
        return gap with { Value = PhiOfMean + gap.Value, Size = Math.Abs(PhiOfMean) + gap.Value };
    }

    /// <summary>
    /// An exact filter says what each event tells of the input. An approximate one has only E φ(λ) − E φ(λ̂).
    /// </summary>
    private SimulatedMean InformationRate()
    {
        if (process.HasExactFilter)
        {
            return Average(information, PhiAboveTangent);
        }

        var gap = Average(jensenGap, PhiAboveTangent);
        double rate = process.InputPhi - PhiOfMean - gap.Value;
        return gap with { Value = rate, Size = Math.Abs(rate) };
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// Averages along one marginal simulation (section I-C of Sinzger-D'Angelo and Koeppl): events are drawn from the
/// conditional intensity itself, with no input. A time average takes the intensity at one uniform time in each gap,
/// weighted by the gap, which has the mean of the integral over it. Errors are standard errors from batch means.
/// </summary>
internal sealed class MonteCarlo
{
    /// <summary>Each further digit costs a hundred times the events.</summary>
    public const double DefaultTolerance = 1e-2;

    /// <summary>The events of the first path, whose error says how many are needed.</summary>
    private const long FirstSamples = 200_000;

    /// <summary>Limits the time of a point whose study does not set "samples".</summary>
    private const long MaxSamples = 20_000_000;

    /// <summary>
    /// A longer path gets this many times the events predicted, since the prediction is itself noisy.
    /// </summary>
    private const double SampleSafety = 1.5;

    /// <summary>A path must span this many relaxation times, or no standard error can be had from it.</summary>
    private const double MinRelaxationTimes = 100;

    /// <summary>Keeps z ln z at 0 for an intensity of 0.</summary>
    private const double LogFloor = 1e-300;

    private readonly StationaryProcess process;
    private readonly BatchMeans information = new();
    private readonly BatchMeans intensity = new();
    private readonly BatchMeans variance = new();
    private readonly BatchMeans jensenGap = new();

    /// <summary>For each batch, the time spent between each level and the one below, and then above them all.</summary>
    private readonly double[][] histograms;

    private MonteCarlo(StationaryProcess process, long samples, double[] levels, in PointContext point)
    {
        this.process = process;
        histograms = [.. Enumerable.Range(0, BatchMeans.Batches).Select(_ => new double[levels.Length + 1])];
        Simulate(samples, levels, point.Random(), point.Stop);
    }

    /// <summary>
    /// Simulates the study's number of events, or enough to bring the first quantity's standard error within the
    /// tolerance.
    /// </summary>
    public static (MonteCarlo Path, bool Converged) Run(
        StationaryProcess process,
        SolverSettings settings,
        Quantity first,
        in PointContext point
    )
    {
        double tolerance = settings.Tolerance ?? DefaultTolerance;
        long samples = FirstSampleCount(process, settings);
        while (true)
        {
            var path = new MonteCarlo(process, samples, [], point);
            var (value, error) = path.Of(first);
            double errorOverAllowed = error / (tolerance * Math.Abs(value));
            if (settings.Samples is not null || errorOverAllowed <= 1)
            {
                return (path, Converged: true);
            }

            // The error falls as the square root of the events.
            double needed = SampleSafety * samples * errorOverAllowed * errorOverAllowed;
            bool affordable = needed <= MaxSamples;
            if (!affordable)
            {
                return (path, Converged: false);
            }

            samples = (long)needed;
        }
    }

    /// <summary>
    /// The law at some intensities, from one path. With the study's own number of events, any error is accepted.
    /// </summary>
    public static IntensityLaw Law(
        StationaryProcess process,
        SolverSettings settings,
        double[] at,
        in PointContext point
    )
    {
        var path = new MonteCarlo(process, FirstSampleCount(process, settings), at, point);
        var (cdf, errors) = path.DistributionFunction(at.Length);
        double tolerance = settings.Tolerance ?? DefaultTolerance;
        double allowedError = settings.Samples is null ? tolerance : double.PositiveInfinity;
        return LawTable.Create(at, CentralDifferences(at, cdf), cdf, errors, SolverSettings.MonteCarlo, allowedError);
    }

    /// <summary>A mean under the ACID, or the information rate, with its standard error.</summary>
    public (double Value, double Error) Of(Quantity quantity) =>
        quantity switch
        {
            Quantity.InformationRate => InformationRate(),
            Quantity.MeanIntensity => (intensity.Mean, intensity.StandardError),
            Quantity.AcidVariance => (variance.Mean, variance.StandardError),
            Quantity.MeanPhi => (PhiOfMean() + jensenGap.Mean, jensenGap.StandardError),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity), quantity, "It is not simulated."),
        };

    private static long FirstSampleCount(StationaryProcess process, SolverSettings settings)
    {
        double least = Math.Ceiling(MinRelaxationTimes * process.RelaxationTime * process.MeanIntensity);
        long most = settings.Samples ?? MaxSamples;
        bool longEnough = least <= most;
        if (!longEnough)
        {
            throw new WorkLimitException(
                Invariant($"the process relaxes too slowly for {most} events; set \"samples\" to at least {least:f0}")
            );
        }

        return settings.Samples ?? Math.Max(FirstSamples, (long)least);
    }

    /// <summary>The density at each level, as a histogram over its two neighbours.</summary>
    private static double[] CentralDifferences(double[] levels, double[] cdf)
    {
        var pdf = new double[levels.Length];
        for (int i = 0; i < pdf.Length; i++)
        {
            int below = Math.Max(i - 1, 0);
            int above = Math.Min(i + 1, levels.Length - 1);
            pdf[i] = (cdf[above] - cdf[below]) / (levels[above] - levels[below]);
        }

        return pdf;
    }

    private void Simulate(long samples, double[] levels, RandomStream random, CancellationToken stop)
    {
        double mean = process.MeanIntensity;
        double[] state = process.Settled(random, stop);
        var stateInGap = new double[state.Length];
        for (long sample = 0; sample < samples; sample++)
        {
            stop.ThrowIfCancellationRequested();
            state.CopyTo(stateInGap, 0);
            double gap = process.AdvanceToEvent(state, random);
            process.Advance(stateInGap, gap * random.Uniform());
            double seen = process.Intensity(stateInGap);

            // φ less its tangent at the known mean has the mean of φ less a constant, and far less scatter.
            double phiAboveTangent = (seen * Math.Log((seen / mean) + LogFloor)) - seen + mean;
            int batch = BatchMeans.BatchOf(sample, samples);
            intensity.Add(batch, seen, gap);
            variance.Add(batch, (seen - mean) * (seen - mean), gap);
            jensenGap.Add(batch, phiAboveTangent, gap);
            histograms[batch][LawTable.FirstLevelFrom(levels, seen)] += gap;

            information.Add(batch, mean * process.EventInformation(state));
            process.Observe(state);
        }
    }

    private double PhiOfMean() => Elementary.Phi<Real>(process.MeanIntensity).Value;

    /// <summary>
    /// An exact filter says what each event tells of the input. An approximate one has only E φ(λ) − E φ(λ̂).
    /// </summary>
    private (double Value, double Error) InformationRate()
    {
        bool hasExactFilter = !double.IsNaN(information.Mean);
        return hasExactFilter
            ? (information.Mean, information.StandardError)
            : (process.InputPhi - PhiOfMean() - jensenGap.Mean, jensenGap.StandardError);
    }

    /// <summary>The share of the time spent up to each level, with its standard error.</summary>
    private (double[] Cdf, double[] Errors) DistributionFunction(int levels)
    {
        double[] durations = [.. histograms.Select(histogram => histogram.Sum())];
        var timeBelow = new double[histograms.Length];
        var cdf = new double[levels];
        var errors = new double[levels];
        for (int level = 0; level < levels; level++)
        {
            var share = new BatchMeans();
            for (int batch = 0; batch < histograms.Length; batch++)
            {
                timeBelow[batch] += histograms[batch][level];
                share.Add(batch, timeBelow[batch] / durations[batch], durations[batch]);
            }

            cdf[level] = Math.Min(share.Mean, 1);
            errors[level] = share.StandardError;
        }

        return (cdf, errors);
    }
}

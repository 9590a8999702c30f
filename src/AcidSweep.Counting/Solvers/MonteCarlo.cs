namespace AcidSweep.Counting;

/// <summary>Averages along one marginal simulation. Time averages take the intensity at a uniform time in each gap, weighted by the gap.</summary>
internal sealed class MonteCarlo
{
    public const double DefaultTolerance = 1e-2;
    private const long FirstSamples = 200_000;
    private const long MaxSamples = 20_000_000;
    private const double RelaxationTimes = 100;

    private readonly BatchMeans information = new();
    private readonly BatchMeans intensity = new();
    private readonly BatchMeans variance = new();
    private readonly BatchMeans jensenGap = new();
    private readonly double[][] timeBelow;
    private readonly StationaryProcess process;

    private MonteCarlo(StationaryProcess process, long samples, double[] levels, in PointContext point)
    {
        this.process = process;
        timeBelow = [.. Enumerable.Range(0, BatchMeans.Batches).Select(_ => new double[levels.Length + 1])];
        var random = point.Random();
        double mean = process.MeanIntensity;
        double[] state = process.Settled(random, point.Stop),
            within = process.InitialState();
        for (long sample = 0; sample < samples; sample++)
        {
            point.Stop.ThrowIfCancellationRequested();
            state.CopyTo(within, 0);
            double gap = process.AdvanceToEvent(state, random);
            process.Advance(within, gap * random.Uniform());
            double seen = process.Intensity(within);
            int batch = BatchMeans.BatchOf(sample, samples),
                level = Array.BinarySearch(levels, seen);
            information.Add(batch, mean * process.EventInformation(state));
            intensity.Add(batch, seen, gap);
            variance.Add(batch, (seen - mean) * (seen - mean), gap);
            jensenGap.Add(batch, (seen * Math.Log((seen / mean) + 1e-300)) - seen + mean, gap);
            timeBelow[batch][level < 0 ? ~level : level] += gap;
            process.Observe(state);
        }
    }

    /// <summary>Simulates the study's number of events, or enough to bring the first quantity's standard error within the tolerance.</summary>
    public static (MonteCarlo Path, bool Converged) Run(
        StationaryProcess process,
        SolverSettings settings,
        Quantity first,
        in PointContext point
    )
    {
        for (long samples = FirstCount(process, settings); ; )
        {
            var path = new MonteCarlo(process, samples, [], point);
            var (value, error) = path.Of(first);
            double excess = error / ((settings.Tolerance ?? DefaultTolerance) * Math.Abs(value)),
                needed = 1.5 * samples * excess * excess;
            if (settings.Samples is not null || excess <= 1 || !(needed <= MaxSamples))
            {
                return (path, settings.Samples is not null || excess <= 1);
            }

            samples = (long)needed;
        }
    }

    public static IntensityLaw Law(
        StationaryProcess process,
        SolverSettings settings,
        double[] at,
        in PointContext point
    )
    {
        var batches = new MonteCarlo(process, FirstCount(process, settings), at, point).timeBelow;
        double[] totals = [.. batches.Select(batch => batch.Sum())],
            below = new double[batches.Length],
            cdf = new double[at.Length],
            errors = new double[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            var share = new BatchMeans();
            for (int batch = 0; batch < batches.Length; batch++)
            {
                share.Add(batch, (below[batch] += batches[batch][i]) / totals[batch], totals[batch]);
            }

            (cdf[i], errors[i]) = (Math.Min(share.Mean, 1), share.StandardError);
        }

        // The density is a histogram over the neighbouring levels.
        double[] pdf =
        [
            .. at.Select((_, i) => (Low: Math.Max(i - 1, 0), High: Math.Min(i + 1, at.Length - 1)))
                .Select(s => (cdf[s.High] - cdf[s.Low]) / (at[s.High] - at[s.Low])),
        ];
        double tolerance = settings.Samples is null ? settings.Tolerance ?? DefaultTolerance : double.PositiveInfinity;
        return Laws.Table(
            at,
            new(double.NaN, double.NaN, double.NaN, pdf, cdf),
            errors,
            SolverSettings.MonteCarlo,
            tolerance
        );
    }

    public (double Value, double Error) Of(Quantity quantity)
    {
        double tangent = Elementary.Phi<Real>(process.MeanIntensity).Value;
        return quantity switch
        {
            Quantity.MeanIntensity => (intensity.Mean, intensity.StandardError),
            Quantity.AcidVariance => (variance.Mean, variance.StandardError),
            Quantity.MeanPhi => (tangent + jensenGap.Mean, jensenGap.StandardError),
            _ when double.IsNaN(information.Mean) => (
                process.InputPhi - tangent - jensenGap.Mean,
                jensenGap.StandardError
            ),
            _ => (information.Mean, information.StandardError),
        };
    }

    /// <summary>A path must span many relaxation times, or no standard error can be had from it.</summary>
    private static long FirstCount(StationaryProcess process, SolverSettings settings)
    {
        double least = Math.Ceiling(RelaxationTimes * process.RelaxationTime * process.MeanIntensity);
        return least <= (settings.Samples ?? MaxSamples)
            ? settings.Samples ?? Math.Max(FirstSamples, (long)least)
            : throw new WorkLimitException(
                Invariant(
                    $"the process relaxes too slowly for {settings.Samples ?? MaxSamples} events; set \"samples\" to at least {least:f0}"
                )
            );
    }
}

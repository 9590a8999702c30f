namespace AcidSweep.Counting;

/// <summary>A simulated average.</summary>
/// <param name="Value">The average.</param>
/// <param name="Scatter">Its standard error along the path.</param>
/// <param name="Missed">What the path may have missed: see <see cref="PathCoverage"/>.</param>
/// <param name="Size">What its tolerance is relative to.</param>
internal readonly record struct SimulatedMean(double Value, double Scatter, double Missed, double Size)
{
    public double Error => Scatter + Missed;
}

/// <summary>
/// The number of events to simulate at one point: the study's own, or else enough for each average that is asked for.
/// </summary>
internal sealed class PathLength
{
    /// <summary>Each further digit costs a hundred times the events.</summary>
    public const double DefaultTolerance = 1e-2;

    /// <summary>The events of the first path, whose error says how many are needed.</summary>
    private const long FirstEvents = 200_000;

    /// <summary>Limits the time of a point whose study does not set "samples".</summary>
    private const long MaxEvents = 20_000_000;

    /// <summary>A longer path aims at this share of the tolerance, as the truth is often two errors away.</summary>
    private const double AimedShare = 0.5;

    /// <summary>Each path starts afresh, so one that is not at least this much longer would be a waste.</summary>
    private const int LeastGrowth = 2;

    /// <summary>
    /// What was missed does not shrink by any law: it goes once the path is long enough. So the path grows by this
    /// factor, up to <see cref="MaxEventsForCoverage"/>.
    /// </summary>
    private const int GrowthForCoverage = 10;

    /// <summary>A path this long that still misses something gives up, since nothing says how far it is.</summary>
    private const long MaxEventsForCoverage = GrowthForCoverage * FirstEvents;

    /// <summary>A path must span this many relaxation times, or no standard error can be had from it.</summary>
    private const double MinRelaxationTimes = 100;

    private readonly bool isFixed;

    /// <summary>Chooses the first length.</summary>
    /// <exception cref="WorkLimitException">No path that is allowed would be long enough.</exception>
    public PathLength(SolverSettings settings, double eventsPerRelaxation)
    {
        isFixed = settings.Samples is not null;
        Tolerance = Accuracy.OfChosenResolution(settings.Tolerance ?? (isFixed ? null : DefaultTolerance));
        double least = Math.Ceiling(MinRelaxationTimes * eventsPerRelaxation);
        long most = settings.Samples ?? MaxEvents;
        bool longEnough = least <= most;
        if (!longEnough)
        {
            throw new WorkLimitException(
                Invariant($"the process relaxes too slowly for {most} events; set \"samples\" to at least {least:f0}")
            );
        }

        Events = settings.Samples ?? Math.Max(FirstEvents, (long)least);
    }

    public long Events { get; private set; }

    public double Tolerance { get; }

    /// <summary>Raises <see cref="Events"/> if that is needed and can help, and says whether it did.</summary>
    public bool TryLengthen(SimulatedMean average)
    {
        double allowed = Tolerance * average.Size;
        if (isFixed || average.Error <= allowed || Events == MaxEvents)
        {
            return false;
        }

        double aim = AimedShare * allowed;
        bool lacksCoverage = average.Missed > aim;
        bool scatterIsInReach = EventsFor(average.Scatter, allowed) <= MaxEvents;
        bool coverageIsInReach = !lacksCoverage || Events < MaxEventsForCoverage;
        if (!scatterIsInReach || !coverageIsInReach)
        {
            return false;
        }

        long least = Events * (lacksCoverage ? GrowthForCoverage : LeastGrowth);
        double wanted = Math.Max(EventsFor(average.Scatter, aim), least);
        Events = (long)Math.Min(wanted, MaxEvents);
        return true;
    }

    /// <summary>An average from a path of the present length, held to the tolerance.</summary>
    public Estimate<Real> Judge(SimulatedMean average)
    {
        var estimate = new Estimate<Real>(
            average.Value,
            average.Error,
            SolverSettings.MonteCarlo,
            Tolerance,
            Tolerance * average.Size
        );
        string doubt = Invariant($"did not reach the tolerance {Tolerance} {Effort(average)}");
        return estimate.Converged ? estimate : estimate with { Doubt = doubt };
    }

    /// <summary>Why an average is no better, as the end of a sentence.</summary>
    public string Effort(SimulatedMean average)
    {
        string cause = average.Missed > average.Scatter ? ", which saw too little of a rare state or a slow mode" : "";
        return Invariant($"in {Events} simulated events{cause}; a larger \"samples\" may help");
    }

    /// <summary>The events that bring the present path's scatter down to a target. It falls as their root.</summary>
    private double EventsFor(double scatter, double target) => Events * Math.Pow(scatter / target, 2);
}

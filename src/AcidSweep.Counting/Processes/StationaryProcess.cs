namespace AcidSweep.Counting;

/// <summary>
/// One of the built-in processes at fixed parameters, with what is known of it in closed form. It belongs
/// to one thread.
/// </summary>
internal abstract class StationaryProcess : CountingProcess, IEventProcess, IHazardFlow
{
    /// <summary>After this many relaxation times, what is left of the start is e⁻²⁰, or 2·10⁻⁹.</summary>
    private const double BurnInRelaxationTimes = 20;

    /// <summary>Limits the time that a point spends before its path begins.</summary>
    private const int MaxBurnInEvents = 10_000_000;

    public abstract double MeanIntensity { get; }

    public abstract double RelaxationTime { get; }

    public double EventsPerRelaxation => RelaxationTime * MeanIntensity;

    /// <summary>How far the lower end of <see cref="IntensityRange"/> may be above the law's true edge.</summary>
    public virtual double EdgeRounding => 0;

    /// <summary>Whether its intensity is the true posterior mean of its input's.</summary>
    public virtual bool HasExactFilter => false;

    /// <summary>A range that holds all but a negligible part of the ACID.</summary>
    public abstract (double Low, double High) IntensityRange { get; }

    public double PhiOfMean => Elementary.Phi<Real>(MeanIntensity).Value;

    /// <summary>E φ(λ) of the input, or NaN if there is no input.</summary>
    public double InputPhi { get; init; } = double.NaN;

    /// <summary>The process as the direct method needs it, if its intensity alone is its state.</summary>
    public virtual ScalarDynamics? Dynamics => null;

    /// <summary>Whether a path started in <see cref="InitialState"/> has stationary events from the start.</summary>
    protected virtual bool StartsStationary => false;

    /// <summary>The state before anything has been seen, in a new array.</summary>
    public abstract double[] InitialState();

    public virtual PathCoverage NewCoverage() => new(MeanIntensity);

    /// <summary>The range that Jensen's inequality leaves to a mean under the ACID.</summary>
    public virtual (double Least, double Most) PossibleValues(Quantity quantity) =>
        quantity switch
        {
            Quantity.MeanIntensity or Quantity.AcidVariance => (0, double.PositiveInfinity),
            Quantity.MeanPhi => (PhiOfMean, double.PositiveInfinity),
            Quantity.InformationRate => (double.NegativeInfinity, InputPhi - PhiOfMean),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    /// <summary>Takes in an event.</summary>
    public virtual void Observe(Span<double> state)
    {
        Span<double> statistic = stackalloc double[StatisticRange.Count];
        Jump(state, statistic);
        Start(statistic, state);
    }

    /// <summary>
    /// What an event in this state is expected to tell of the input, in nats; NaN without an exact filter.
    /// </summary>
    public virtual double EventInformation(ReadOnlySpan<double> state) => double.NaN;

    /// <summary>
    /// Where a fraction of the cells of one dimension ends, on a mesh that is fine where the law is steep.
    /// </summary>
    public abstract double GradedEdge(int dimension, double fraction);

    /// <summary>How to share a number of cells among the dimensions.</summary>
    public virtual int[] CellCounts(int cells) => CellMesh.EvenCounts(cells, StatisticRange.Count);

    public virtual IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point) =>
        Laws.Solve(this, settings, at, point);

    public IIntensityFilter StartFilter() => new Filter(this, InitialState());

    /// <summary>
    /// Marginal simulation: events are drawn from the conditional intensity. A process with an input can do better.
    /// </summary>
    public virtual (IEnumerable<double> Gaps, IIntensityFilter Filter) Simulate(
        bool exact,
        RandomStream random,
        CancellationToken stop
    )
    {
        double[] state = StartsStationary ? InitialState() : Settled(random, stop);
        return (MarginalGaps(state, random, stop), new Filter(this, [.. state]));
    }

    /// <summary>
    /// The state at a time when the start is forgotten. It is a fixed time and not that of an event, since the state at
    /// an event has another law.
    /// </summary>
    public double[] Settled(RandomStream random, CancellationToken stop)
    {
        double remaining = BurnInRelaxationTimes * RelaxationTime;
        if (remaining * MeanIntensity > MaxBurnInEvents)
        {
            throw new WorkLimitException(
                $"the process needs more than the limit of {MaxBurnInEvents} events to forget its start"
            );
        }

        double[] afterLastEvent = InitialState();
        double[] ahead = InitialState();
        double gap = AdvanceToEvent(ahead, random);
        while (gap < remaining)
        {
            stop.ThrowIfCancellationRequested();
            Observe(ahead);
            ahead.CopyTo(afterLastEvent, 0);
            remaining -= gap;
            gap = AdvanceToEvent(ahead, random);
        }

        Advance(afterLastEvent, remaining);
        return afterLastEvent;
    }

    /// <summary>Draws the gap to the next event, and moves the state to just before it.</summary>
    public double AdvanceToEvent(Span<double> state, RandomStream random) =>
        MeanIntensity == 0 ? double.PositiveInfinity : EventTime.Find(this, state, random.Exponential(), MeanIntensity);

    double IHazardFlow.Advance(Span<double> state, double time) => Advance(state, time);

    /// <summary>The probabilities of the input's named states.</summary>
    protected virtual ReadOnlySpan<double> Probabilities(double[] state) => [];

    private IEnumerable<double> MarginalGaps(double[] state, RandomStream random, CancellationToken stop)
    {
        while (true)
        {
            stop.ThrowIfCancellationRequested();
            yield return AdvanceToEvent(state, random);
            Observe(state);
        }
    }

    private sealed class Filter(StationaryProcess process, double[] state) : IIntensityFilter
    {
        public double Intensity => process.Intensity(state);

        public ReadOnlySpan<double> State => state;

        public ReadOnlySpan<double> Probabilities => process.Probabilities(state);

        public double Wait(double time) => process.Advance(state, time);

        public void Observe() => process.Observe(state);
    }
}

namespace AcidSweep.Counting;

/// <summary>One of the built-in processes at fixed parameters, with what is known of it in closed form. It belongs to one thread.</summary>
internal abstract class StationaryProcess : CountingProcess, IEventProcess
{
    private const int MaxBurnIn = 10_000_000;

    public abstract double MeanIntensity { get; }

    /// <summary>The intensity's autocorrelation time.</summary>
    public abstract double RelaxationTime { get; }

    /// <summary>Bounds that hold all but a negligible part of the ACID.</summary>
    public abstract (double Low, double High) IntensityRange { get; }

    /// <summary>E φ(λ) of the input, or NaN if there is no input.</summary>
    public double InputPhi { get; init; } = double.NaN;

    /// <summary>The process as the direct method needs it, if its intensity alone is its state.</summary>
    public virtual ScalarDynamics? Dynamics => null;

    /// <summary>Whether a path started in <see cref="InitialState"/> has stationary events from the start.</summary>
    protected virtual bool StartsStationary => false;

    /// <summary>The state before anything has been seen.</summary>
    public abstract double[] InitialState();

    /// <summary>Takes in an event.</summary>
    public virtual void Observe(Span<double> state)
    {
        Span<double> statistic = stackalloc double[StatisticRange.Count];
        Jump(state, statistic);
        Start(statistic, state);
    }

    /// <summary>What an event in this state is expected to tell of the input, in nats; NaN without an exact filter.</summary>
    public virtual double EventInformation(ReadOnlySpan<double> state) => double.NaN;

    /// <summary>Where a fraction of the cells of one dimension ends, on a mesh that is fine where the law is steep.</summary>
    public abstract double GradedEdge(int dimension, double fraction);

    /// <summary>How to share a number of cells among the dimensions.</summary>
    public virtual int[] CellCounts(int cells) => CellMesh.EvenCounts(cells, StatisticRange.Count);

    public virtual IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point) =>
        Laws.Solve(this, settings, at, point);

    public IIntensityFilter StartFilter() => new Filter(this, InitialState());

    public virtual (IEnumerable<double> Gaps, IIntensityFilter Filter) Simulate(
        bool exact,
        RandomStream random,
        CancellationToken stop
    )
    {
        double[] state = StartsStationary ? InitialState() : Settled(random, stop);
        return (Gaps(state), new Filter(this, [.. state]));

        IEnumerable<double> Gaps(double[] current)
        {
            while (true)
            {
                stop.ThrowIfCancellationRequested();
                yield return AdvanceToEvent(current, random);
                Observe(current);
            }
        }
    }

    /// <summary>The state at a time when the start is forgotten.</summary>
    public double[] Settled(RandomStream random, CancellationToken stop)
    {
        double[] state = InitialState(),
            trial = InitialState();
        double left = 20 * RelaxationTime;
        if (left * MeanIntensity > MaxBurnIn)
        {
            throw new WorkLimitException(
                $"the process needs more than the limit of {MaxBurnIn} events to forget its start"
            );
        }

        for (double gap; (gap = AdvanceToEvent(trial, random)) < left; left -= gap)
        {
            stop.ThrowIfCancellationRequested();
            Observe(trial);
            trial.CopyTo(state, 0);
        }

        Advance(state, left);
        return state;
    }

    /// <summary>
    /// Draws the gap to the next event, and moves the state to just before it: the integrated intensity is set to an
    /// exponential variate by Newton's method within a bracket.
    /// </summary>
    public double AdvanceToEvent(Span<double> state, RandomStream random)
    {
        if (MeanIntensity == 0)
        {
            return double.PositiveInfinity;
        }

        Span<double> early = stackalloc double[state.Length];
        state.CopyTo(early);
        double target = random.Exponential(),
            low = 0,
            high = double.PositiveInfinity,
            hazardAtLow = 0,
            time = 0,
            hazard = 0;
        for (int iteration = 0; iteration < 200 && Math.Abs(hazard - target) > 1e-9; iteration++)
        {
            time = Math.Min(time + ((target - hazard) / Intensity(state)), (4 * time) + (20 / MeanIntensity));
            time = time > low && time < high ? time : (low + high) / 2;
            early.CopyTo(state);
            hazard = hazardAtLow + Advance(state, time - low);
            if (hazard < target)
            {
                (low, hazardAtLow) = (time, hazard);
                state.CopyTo(early);
            }
            else
            {
                high = time;
            }
        }

        return time;
    }

    /// <summary>The probabilities of the input's named states.</summary>
    protected virtual ReadOnlySpan<double> Probabilities(double[] state) => [];

    private sealed class Filter(StationaryProcess process, double[] state) : IIntensityFilter
    {
        public double Intensity => process.Intensity(state);

        public ReadOnlySpan<double> Probabilities => process.Probabilities(state);

        public void Wait(double time) => process.Advance(state, time);

        public void Observe() => process.Observe(state);
    }
}

/// <summary>An intensity that falls towards <paramref name="Low"/> between events.</summary>
/// <param name="Low">The equilibrium.</param>
/// <param name="High">The largest intensity that matters.</param>
/// <param name="Exponent">Near the equilibrium the distribution function goes as this power of the distance.</param>
/// <param name="LogSurvival">ln G: the chance to fall from m′ to m without an event is G(m)/G(m′).</param>
/// <param name="Jump">The intensity after an event.</param>
internal sealed record ScalarDynamics(
    double Low,
    double High,
    double Exponent,
    Func<double, double> LogSurvival,
    Func<double, double> Jump
);

namespace AcidSweep.Counting;

/// <summary>A family of counting processes. A subclass gives its default solver and its process; the other methods are shared.</summary>
internal abstract class CountingModel : ModelDefinition, IEventModel
{
    public const string RateUnit = "1/time";

    /// <summary>In the order of <see cref="Quantity"/>.</summary>
    protected static readonly Output[] AllOutputs =
    [
        new("information_rate", "nats/time", "E φ(λ) − E φ(λ̂), with φ(z) = z ln z"),
        new("mean_intensity", RateUnit, "E λ̂"),
        new("acid_variance", "1/time²", "the variance of λ̂"),
        new("mean_phi", "nats/time", "E[λ̂ ln λ̂]"),
        new("count_variance_slope", RateUnit, "the long-run variance of the count, per unit time"),
        new("log_likelihood", "nats", "of the study's \"events\" after the first, given the first"),
    ];

    public override IReadOnlyList<Output> Outputs => AllOutputs;

    public override IEnumerable<Output> DefaultOutputs => Outputs.Take(1);

    public virtual IReadOnlyList<string> StateNames => [];

    public virtual bool HasHiddenInput => false;

    protected virtual bool HasDirectMethod => false;

    public static Quantity QuantityOf(string output) =>
        (Quantity)Array.FindIndex(AllOutputs, known => known.Name == output);

    public override string? Objection(SolverSettings settings) =>
        settings.Method == SolverSettings.Direct && !HasDirectMethod
            ? $"the method 'direct' does not apply to the model '{Name}': it needs a Hawkes process or a chain of two states"
        : settings.Events is null && settings.Outputs.Contains(AllOutputs[(int)Quantity.LogLikelihood].Name)
            ? "the output 'log_likelihood' needs \"events\", a file of event times"
        : null;

    public override int DerivativeOrder(SolverSettings settings) => settings.Method == SolverSettings.Auto ? 3 : 0;

    public override Evaluator CreateEvaluator(SolverSettings settings) => new CountingEvaluator(this, settings);

    public IEventProcess? At(double[] parameters, out string? objection)
    {
        objection = OutsideDomain<Real>([.. Parameters], Real.Over(parameters));
        try
        {
            return objection is null ? Process(Real.Over(parameters), new()) : null;
        }
        catch (UndefinedProcessException undefined)
        {
            objection = undefined.Message;
            return null;
        }
    }

    /// <summary>A quantity by the default, simulation-free solver, or null if there is none for these parameters.</summary>
    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public abstract Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>;

    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public abstract StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace);

    /// <summary>A sum over events, whose error grows with their number.</summary>
    protected static Estimate<T> Likelihood<T>(T value, int events, double errorPerEvent)
        where T : unmanaged, IScalar<T> =>
        double.IsFinite(value.Value)
            ? new(
                value,
                (errorPerEvent * events) + (Math.Sqrt(events) * 4 * Accuracy.Epsilon * Math.Abs(value.Value)),
                "filter"
            )
            : throw new UndefinedProcessException("the events are impossible under these parameters");
}

/// <summary>Parameters that are each in their domain define no process together. The row is invalid, with this message.</summary>
internal sealed class UndefinedProcessException(string message) : Exception(message);

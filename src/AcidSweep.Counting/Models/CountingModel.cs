namespace AcidSweep.Counting;

/// <summary>
/// A family of counting processes. A subclass gives its default solver and its process; the other methods are shared.
/// </summary>
internal abstract class CountingModel : ModelDefinition
{
    protected const string RateUnit = CountingOutput.RateUnit;

    public override IReadOnlyList<Output> Outputs => field ??= [.. Offered.Select(output => output.Description)];

    public override IEnumerable<Output> DefaultOutputs => Outputs.Take(1);

    public override IEnumerable<string> Methods =>
        Enum.GetValues<CountingMethod>()
            .Where(method => method != CountingMethod.Direct || HasDirectMethod)
            .Where(method => method != CountingMethod.ControlVariates || HasControlVariates)
            .Select(SolverSettings.NameOf);

    public override string DefaultAccuracy => "1e-9";

    /// <summary>The names of the hidden input's states; none if it has no finite input.</summary>
    public virtual IReadOnlyList<string> StateNames => [];

    /// <summary>Whether its events are about an input, and so have an information rate.</summary>
    public virtual bool HasInput => true;

    /// <summary>Whether that input can be simulated, and not only the conditional intensity.</summary>
    public virtual bool HasHiddenChain => false;

    protected virtual bool HasDirectMethod => false;

    protected virtual bool HasControlVariates => false;

    private IEnumerable<CountingOutput> Offered => CountingOutput.All.Where(output => output.IsOfferedBy(this));

    /// <summary>Recorded events are given for what is computed from them.</summary>
    public override IEnumerable<Output> OutputsImpliedBy(FieldSettings? settings) =>
        settings is CountingSettings { Events: not null }
            ? Offered.Where(output => output.NeedsEvents).Select(output => output.Description)
            : [];

    public override void Check(ModelRequest request, Place study, Place model)
    {
        var settings = SolverSettings.Of(request);
        if (settings.Method == SolverSettings.Direct && !HasDirectMethod)
        {
            throw study["method"]
                .Error(
                    $"the method 'direct' does not apply to the model '{Name}': "
                        + "it needs a Hawkes process or a chain of two states"
                );
        }

        if (settings.Method == ControlVariates.Method && !HasControlVariates)
        {
            throw study["method"]
                .Error(
                    $"the method '{settings.Method}' does not apply to the model '{Name}': "
                        + "it needs a chain or a network"
                );
        }

        if (settings.Events is null && request.Outputs.FirstOrDefault(NeedsEvents) is { } needy)
        {
            var place = study["outputs"].IsGiven ? study["outputs"] : model;
            throw place.Error($"the output '{needy}' needs \"events\", a file of event times");
        }

        static bool NeedsEvents(string output) => CountingOutput.Named(output).NeedsEvents;
    }

    public override int DerivativeOrder(ModelRequest request) =>
        SolverSettings.Of(request).Method switch
        {
            SolverSettings.Auto => HighestDerivative,
            ControlVariates.Method => 1,
            _ => 0,
        };

    public override string DerivativeCondition(ModelRequest request) =>
        $" under the method '{SolverSettings.Of(request).Method}'";

    public override bool MayDrawRandomly => true;

    public override bool IsSimulated(in Outcome outcome) => outcome.Method == SolverSettings.MonteCarlo;

    public override bool HasNoisySlopes(in Outcome outcome) => outcome.Method == ControlVariates.Method;

    public override double[] SuggestedStarts(string parameter, ModelRequest request)
    {
        var starts = FitStarts.From(SolverSettings.Of(request).Events);
        return [.. starts.Select(start => StartOfFit(parameter, start)).OfType<double>()];
    }

    public override Evaluator CreateEvaluator(ModelRequest request) => new CountingEvaluator(this, request);

    /// <summary>
    /// A quantity by the default, simulation-free solver, or null if there is none for these parameters.
    /// </summary>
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

    /// <summary>
    /// How far the inputs of the default solver move in each direction, each relative to its own size. It is what an
    /// <see cref="Estimate{T}.GradientErrorRatio"/> refers to.
    /// </summary>
    public virtual T ChangeOfInputs<T>(ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T> => RelativeChange(parameters);

    /// <summary>The position of the parameter that this one acts in a sum with, and so shares its scale with.</summary>
    public virtual int? AddedTo(int parameter) => null;

    /// <summary>The largest change of any of some numbers over its own size. Those that are 0 are left out.</summary>
    protected static T RelativeChange<T>(ReadOnlySpan<T> numbers)
        where T : unmanaged, IScalar<T>
    {
        T change = 0.0;
        foreach (T number in numbers)
        {
            if (number.Value != 0 && !number.IsConstant)
            {
                change = DerivativeTolerance.Include(change, number, Math.Abs(number.Value));
            }
        }

        return change;
    }

    /// <summary>Where a fit starts for a parameter that is a rate. It is null for any other.</summary>
    protected virtual double? StartOfFit(string parameter, FitStarts starts) =>
        parameter switch
        {
            "k_on" => starts.OnRate,
            "k_off" or "relaxation" => starts.OffRate,
            "dark" or "base" => starts.LowIntensity,
            "gain" => starts.HighIntensity,
            "decay" => starts.DecayRate,

            // Half of all events are then offspring, which goes with a base of half the mean rate.
            "jump" => starts.DecayRate / 2,
            _ => null,
        };
}

/// <summary>
/// Parameters that are each in their domain define no process together. The row is invalid, with this message.
/// </summary>
internal sealed class UndefinedProcessException(string message) : Exception(message);

namespace AcidSweep.Counting;

/// <summary>The optimal linear filter of an input, which is a Hawkes process.</summary>
public sealed class LinearFilterSpec : ModelSpec
{
    /// <summary>The input that it follows.</summary>
    [Key("input", "The input that it follows.")]
    public FilterInput Input { get; init; }

    internal override string Name => LinearFilterModel.TypeName;

    internal override string Summary =>
        "The optimal linear filter, a Hawkes process. "
        + "Its \"input\" is cir, birth-death (no variance) or telegraph (that model's parameters).";

    internal override ModelDefinition Define(StudyContext context, Place place) => new LinearFilterModel(Input);
}

internal sealed class LinearFilterModel(FilterInput input) : FilterModel(input)
{
    public const string TypeName = "linear-filter";

    public override string Name => TypeName;

    protected override bool HasDirectMethod => true;

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        var hawkes = LinearFilter(parameters);
        if (quantity != Quantity.InformationRate)
        {
            return HawkesModel.Solve(hawkes, quantity, settings, stop);
        }

        T mean = FilterInputs.Moments(Input, parameters).Mean;
        var accuracy = new Accuracy(settings.ToleranceOrDefault, mean.Value);
        var inputGap = FilterInputs.JensenGap(Input, parameters, settings.Oversize);
        return InformationRate(inputGap, hawkes.JensenGap(settings.Oversize), accuracy);
    }

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace) =>
        new HawkesProcess(LinearFilter(parameters)) { InputPhi = InputPhi(parameters) };
}

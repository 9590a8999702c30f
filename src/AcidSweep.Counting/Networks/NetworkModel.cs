namespace AcidSweep.Counting;

/// <summary>The model that a <see cref="NetworkSpec"/> defines.</summary>
internal sealed class NetworkModel(Network network) : ModelDefinition
{
    public const string TypeName = "network";
    private const string RateUnit = "nats/time";

    /// <summary>The rates, each with the side that it is towards.</summary>
    private static readonly (Output Output, Side Target)[] Rates =
    [
        (new(CountingOutput.InformationRate, RateUnit, "between the paths of the input and the output"), Side.Both),
        (new("forward_rate", RateUnit, "its part from the input to the output"), Side.Output),
        (new("backward_rate", RateUnit, "its part from the output to the input"), Side.Input),
    ];

    public Network Network => network;

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters => network.Parameters;

    public override IReadOnlyList<Output> Outputs { get; } =
    [
        .. Rates.Select(rate => rate.Output),
        .. network.Species.Select(species => new Output(MeanOf(species), "", "the stationary mean count")),
    ];

    public override IEnumerable<Output> DefaultOutputs => Rates.Select(rate => rate.Output);

    public override IEnumerable<string> Methods => [SolverSettings.Auto, ControlVariates.Method];

    public override string DefaultAccuracy => "1e-4";

    public override IEnumerable<Expression> Expressions => network.Reactions.Select(reaction => reaction.Propensity);

    public override string WhyNoDerivative =>
        "a propensity is 0 here and would become positive, which changes the network; or it has a kink";

    public static string MeanOf(NetworkSpecies species) => $"mean_{species.Name}";

    /// <summary>The side that an output is the rate towards, or null if it is no rate.</summary>
    public static Side? TargetOf(string output) =>
        Array.FindIndex(Rates, rate => rate.Output.Name == output) is >= 0 and var found ? Rates[found].Target : null;

    /// <summary>What to add to a refusal that a model is no counting process. A network looks like one.</summary>
    public static string WhyNoProcess(ModelDefinition model) =>
        model is NetworkModel ? ": a network has events of several kinds, and no single intensity" : "";

    public override void Check(ModelRequest request, Place study, Place model)
    {
        var counters = network.Species.Where((_, species) => network.IsCounter(species));
        if (counters.FirstOrDefault(species => request.Outputs.Contains(MeanOf(species))) is { } counter)
        {
            var place = study["outputs"].IsGiven ? study["outputs"] : model;
            throw place.Error($"{counter.Name} only ever rises, so there is no {MeanOf(counter)}");
        }
    }

    public override int DerivativeOrder(ModelRequest request) => 1;

    public override bool HasNoisySlopes(in Outcome outcome) => outcome.Method == ControlVariates.Method;

    public override Evaluator CreateEvaluator(ModelRequest request) => new NetworkEvaluator(network, request);
}

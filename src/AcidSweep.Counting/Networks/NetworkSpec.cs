namespace AcidSweep.Counting;

/// <summary>
/// A reaction network. Its information rate is between the paths of the input species and those of the output species.
/// </summary>
public sealed class NetworkSpec : ModelSpec
{
    /// <summary>Far beyond any count that could be solved for, and far from overflow.</summary>
    internal const int LargestCount = 1_000_000_000;

    /// <summary>The starting count of each species. The states are those that these can reach.</summary>
    [Key("species", "The starting count of each species.", Required = true, Min = 0, Max = LargestCount)]
    public IDictionary<string, int> Species { get; } = new OrderedDictionary<string, int>();

    /// <summary>
    /// The reactions, as in <c>"2 A -> B : k * A * (A - 1)"</c>. After the colon stands the whole propensity.
    /// </summary>
    [Key("reactions", "The reactions, as in \"2 A -> B : k * A * (A - 1)\".", Required = true)]
    public required IReadOnlyList<string> Reactions { get; init; }

    /// <summary>The input species.</summary>
    [Key("input", "The input species.", Required = true)]
    public required IReadOnlyList<string> Input { get; init; }

    /// <summary>The output species.</summary>
    [Key("output", "The output species.", Required = true)]
    public required IReadOnlyList<string> Output { get; init; }

    /// <summary>Counts at which to cut off, in place of the automatic ones.</summary>
    [Key(
        "max",
        "Counts at which to cut off, in place of the automatic ones.",
        MayBeEmpty = true,
        Min = 0,
        Max = LargestCount
    )]
    public IDictionary<string, int> Max { get; } = new OrderedDictionary<string, int>();

    internal override string Name => NetworkModel.TypeName;

    internal override string Summary => "A reaction network, with hidden species, several outputs and feedback.";

    internal override ModelSpec Example =>
        new NetworkSpec
        {
            Species = { ["S"] = 0, ["X"] = 0 },
            Reactions = ["-> S : kappa", "S -> : decay * S", "S -> S + X : rho * S", "X -> : mu * X"],
            Input = ["S"],
            Output = ["X"],
        };

    internal override ModelDefinition Define(StudyContext context, Place place)
    {
        string[] names = [.. Species.Keys];
        Mistakes mistakes = new();
        var species = mistakes.OrNull(() => Mistakes.Each(names, name => Declare(name, place)))!;
        mistakes.Try(() => CheckSides(names, place));
        mistakes.Try(() => Mistakes.Each(Max.Keys, name => place["max"][name].Choose("species", name, names)));
        var reactions = mistakes.OrNull(() =>
            Mistakes.Each(Reactions.Index(), listed =>
                ReactionParser.Parse(listed.Item, names, place["reactions"][listed.Index])
            )
        )!;
        mistakes.ThrowIfAny();

        var network = new Network(species, reactions);
        foreach (var (position, reaction) in reactions.Index())
        {
            if (network.Changes(reaction, Side.Input) && network.Changes(reaction, Side.Output))
            {
                string cause = "changes an input and an output at once, which makes the information rate infinite";
                mistakes.Add(place["reactions"][position].Error($"the reaction \"{reaction.Name}\" {cause}"));
            }
        }

        mistakes.ThrowIfAny();
        return new NetworkModel(network);
    }

    private NetworkSpecies Declare(string name, Place place)
    {
        if (!ReactionParser.IsName(name))
        {
            throw place["species"]
                [name]
                .Error($"'{name}' cannot name a species: use letters, digits and _, and begin with a letter");
        }

        int? max = Max.TryGetValue(name, out int given) ? given : null;
        if (max < Species[name])
        {
            throw place["max"][name].Error($"the 'max' of '{name}' is below its starting count of {Species[name]}");
        }

        var side = Input.Contains(name) ? Side.Input : Side.Hidden;
        return new(name, Output.Contains(name) ? Side.Output : side, Species[name], max);
    }

    private void CheckSides(string[] names, Place place)
    {
        var inputs = Input.Select((name, i) => (Name: name, Place: place["input"][i]));
        var outputs = Output.Select((name, i) => (Name: name, Place: place["output"][i]));
        Mistakes.Each(inputs.Concat(outputs), listed => listed.Place.Choose("species", listed.Name, names));
        if (Output.FirstOrDefault(Input.Contains) is { } both)
        {
            throw place["output"]
                .Error($"'{both}' is an input and an output, which makes the information rate infinite");
        }
    }
}

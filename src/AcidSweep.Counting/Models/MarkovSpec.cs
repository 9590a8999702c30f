namespace AcidSweep.Counting;

/// <summary>Your own chain as the input. The variables of its intensities and rates are its parameters.</summary>
public sealed class MarkovSpec : ModelSpec
{
    private const int MostStates = 20_000;

    /// <summary>The intensity in each state, by the state's name.</summary>
    [Key("states", "The intensity in each state.", Required = true)]
    public IDictionary<string, Formula> States { get; } = new OrderedDictionary<string, Formula>();

    /// <summary>The rates between states.</summary>
    [Key("transitions", "The rates between states.", Required = true, MayBeEmpty = true, AlwaysList = true)]
    public required IReadOnlyList<Transition> Transitions { get; init; }

    internal override string Name => MarkovModel.TypeName;

    internal override string Summary => "Any finite chain. Intensities and rates are numbers or expressions.";

    internal override ModelSpec Example =>
        new MarkovSpec
        {
            States = { ["off"] = 0, ["on"] = "gain" },
            Transitions = [new("off", "on", "k"), new("on", "off", 1)],
        };

    internal override ModelDefinition Define(StudyContext context, Place place)
    {
        if (States.Count > MostStates)
        {
            throw place["states"].Error($"a chain needs from 1 to {MostStates} states, not {States.Count}");
        }

        string[] names = [.. States.Keys];
        Mistakes mistakes = new();
        var intensities = mistakes.OrNull(() =>
            Mistakes.Each(States, state => NonNegative(state.Value, place["states"][state.Key]))
        )!;
        var rates = mistakes.OrNull(() => ParseRates(names, place["transitions"]))!;
        mistakes.ThrowIfAny();
        RefuseIfSplit(names, rates, place);
        return new MarkovModel(names, intensities, rates);
    }

    private static Expression NonNegative(Formula formula, Place place)
    {
        var expression = formula.Parse(place);
        if (expression.Names.Count == 0 && formula.Constant(place) < 0)
        {
            throw place.Error($"'{place.Key}' must be at least 0, not {Spelling.Shorten(formula.Text)}");
        }

        return expression;
    }

    /// <summary>A chain that falls apart whatever its rates is a mistake in the study, not in one point.</summary>
    private static void RefuseIfSplit(string[] names, ChainRate[] rates, Place place)
    {
        var (recurrent, stranded) = new StateGraph(
            names.Length,
            [.. rates.Select(rate => (rate.From, rate.To))]
        ).ClosedClass();
        if (stranded >= 0)
        {
            throw place.Error(ChainModel.NoUniqueLaw(names[Array.IndexOf(recurrent, true)], names[stranded]));
        }
    }

    private ChainRate[] ParseRates(string[] names, Place transitions)
    {
        HashSet<(int From, int To)> seen = [];
        var numbers = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return Mistakes.Each(Transitions.Index(), listed => Parse(listed.Item, transitions[listed.Index]));

        int NumberOf(string name, Place place) =>
            numbers.TryGetValue(name, out int number)
                ? number
                : throw place.Error(Spelling.Unknown("state", name, names));

        ChainRate Parse(Transition transition, Place place)
        {
            int from = NumberOf(transition.From, place["from"]);
            int to = NumberOf(transition.To, place["to"]);
            if (from == to || !seen.Add((from, to)))
            {
                string fault = from == to ? "leads nowhere" : "is given twice";
                throw place.Error($"the transition from '{names[from]}' to '{names[to]}' {fault}");
            }

            return new(from, to, NonNegative(transition.Rate, place["rate"]));
        }
    }
}

/// <summary>A jump of a <see cref="MarkovSpec"/>'s chain.</summary>
/// <param name="from">The state that it leaves.</param>
/// <param name="to">The state that it enters.</param>
/// <param name="rate">Its rate.</param>
public sealed class Transition(string from, string to, Formula rate)
{
    /// <summary>For reading a file, which sets every key.</summary>
    private Transition()
        : this("", "", 0) { }

    [Key("from", "The state that it leaves.", Required = true)]
    internal string From { get; init; } = from;

    [Key("to", "The state that it enters.", Required = true)]
    internal string To { get; init; } = to;

    [Key("rate", "Its rate.", Required = true)]
    internal Formula Rate { get; init; } = rate;
}

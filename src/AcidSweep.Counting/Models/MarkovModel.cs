namespace AcidSweep.Counting;

/// <summary>The user's own chain. The variables of its intensities and rates are its parameters.</summary>
internal sealed class MarkovModel : ChainModel
{
    private readonly Expression[] intensities;
    private readonly (int From, int To, Expression Rate)[] transitions;

    private MarkovModel(StudyNode node)
    {
        var states = node.Allow("type", "states", "transitions").Required("states");
        if (states.Members.Count is 0 or > Limits.States)
        {
            throw states.Error($"a chain needs from 1 to {Limits.States} states, not {states.Members.Count}");
        }

        StateNames = [.. states.Members.Select(state => state.Key)];
        var numbers = StateNames.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        var rates = new Dictionary<(int From, int To), Expression>();
        foreach (
            var item in node.Required("transitions") is { Kind: System.Text.Json.JsonValueKind.Array } list
                ? list.Children
                : node.Required("transitions").Items
        )
        {
            item.Allow("from", "to", "rate");
            var (from, to) = (State(item.Required("from")), State(item.Required("to")));
            if (from == to || !rates.TryAdd((from, to), NonNegative(item.Required("rate"))))
            {
                throw item.Error(
                    $"the transition from '{StateNames[from]}' to '{StateNames[to]}' {(from == to ? "leads nowhere" : "is given twice")}"
                );
            }
        }

        Expression[] levels = [.. states.Members.Select(NonNegative)];
        var slots = levels
            .Concat(rates.Values)
            .SelectMany(expression => expression.Names)
            .Distinct()
            .Index()
            .ToDictionary(pair => pair.Item, pair => pair.Index);
        Parameters = [.. slots.Keys.Select(name => new Parameter(name, Domain.Any))];
        intensities = [.. levels.Select(level => level.Bind(name => slots[name]))];
        transitions = [.. rates.Select(rate => (rate.Key.From, rate.Key.To, rate.Value.Bind(name => slots[name])))];
        RefuseIfSplit(node);

        int State(StudyNode name) =>
            numbers.TryGetValue(name.Text, out int number)
                ? number
                : throw name.Error(Spelling.Unknown("state", name.Text, StateNames));
    }

    public static ModelType Type { get; } =
        new(
            "markov",
            "Any finite chain. Intensities and rates are numbers or expressions.",
            (node, _) => new MarkovModel(node),
            """{"type": "markov", "states": {"off": 0, "on": "gain"}, "transitions": [{"from": "off", "to": "on", "rate": "k"}, {"from": "on", "to": "off", "rate": 1}]}""",
            DefaultTolerances
        );

    public override string Name => "markov";

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> StateNames { get; }

    protected override bool HasDirectMethod => StateNames.Count == 2;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = new Chain<T>(intensities.Length, workspace);
        for (int i = 0; i < intensities.Length; i++)
        {
            if (!Domain.NonNegative.Contains((chain.Intensities[i] = intensities[i].Evaluate(parameters)).Value))
            {
                throw new UndefinedProcessException(
                    $"the intensity in the state '{StateNames[i]}' must be finite and at least 0"
                );
            }
        }

        foreach (var (from, to, rate) in transitions)
        {
            if (!Domain.NonNegative.Contains((chain[from, to] = rate.Evaluate(parameters)).Value))
            {
                throw new UndefinedProcessException(
                    $"the rate from '{StateNames[from]}' to '{StateNames[to]}' must be finite and at least 0"
                );
            }
        }

        return chain;
    }

    private static Expression NonNegative(StudyNode node) =>
        node.Expression is var expression && (expression.Names.Count > 0 || node.Number >= 0)
            ? expression
            : throw node.Expected("at least 0");

    /// <summary>A chain that falls apart whatever its rates is a mistake in the file, not in one point.</summary>
    private void RefuseIfSplit(StudyNode node)
    {
        var chain = new Chain<Real>(intensities.Length, new Workspace());
        foreach (var (from, to, _) in transitions)
        {
            chain[from, to] = 1;
        }

        var closed = new bool[chain.Size];
        if (chain.ClosedClass(closed) is >= 0 and var stranded)
        {
            throw node.Error(NoUniqueLaw(StateNames[Array.IndexOf(closed, true)], StateNames[stranded]));
        }
    }
}

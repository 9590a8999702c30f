namespace AcidSweep.Counting;

/// <summary>The rate from one numbered state to another.</summary>
internal sealed record ChainRate(int From, int To, Expression Rate);

/// <summary>The model that a <see cref="MarkovSpec"/> defines.</summary>
internal sealed class MarkovModel : ChainModel
{
    public const string TypeName = "markov";

    private readonly Expression[] intensities;
    private readonly ChainRate[] rates;

    public MarkovModel(string[] stateNames, Expression[] intensities, ChainRate[] rates)
    {
        var formulas = intensities.Concat(rates.Select(rate => rate.Rate));
        string[] variables = [.. formulas.SelectMany(formula => formula.Names).Distinct()];
        var slots = variables.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        StateNames = stateNames;
        Parameters = [.. variables.Select(name => new Parameter(name, Domain.Any))];
        this.intensities = [.. intensities.Select(intensity => intensity.Bind(name => slots[name]))];
        this.rates = [.. rates.Select(rate => rate with { Rate = rate.Rate.Bind(name => slots[name]) })];
    }

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> StateNames { get; }

    protected override bool HasDirectMethod => StateNames.Count == 2;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = new Chain<T>(intensities.Length, workspace);
        for (int state = 0; state < intensities.Length; state++)
        {
            chain.Intensities[state] = intensities[state].Evaluate(parameters);
            if (!Domain.NonNegative.Contains(chain.Intensities[state].Value))
            {
                throw Negative($"the intensity in the state '{StateNames[state]}'");
            }
        }

        foreach (var (from, to, rate) in rates)
        {
            chain[from, to] = rate.Evaluate(parameters);
            if (!Domain.NonNegative.Contains(chain[from, to].Value))
            {
                throw Negative($"the rate from '{StateNames[from]}' to '{StateNames[to]}'");
            }
        }

        return chain;
    }

    private static UndefinedProcessException Negative(string what) => new($"{what} must be finite and at least 0");
}

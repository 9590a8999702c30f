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

    public override IEnumerable<Expression> Expressions => intensities.Concat(rates.Select(rate => rate.Rate));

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

    /// <summary>
    /// A parameter is known to be a rate if it stands in a rate or an intensity that doubles with its parameters.
    /// States start with different intensities, since equal ones could not be told apart.
    /// </summary>
    protected override double? StartOfFit(string parameter, FitStarts starts)
    {
        if (rates.Any(rate => IsRateIn(rate.Rate)))
        {
            return starts.SwitchingRate;
        }

        int state = Array.FindIndex(intensities, IsRateIn);
        double position = (double)state / Math.Max(intensities.Length - 1, 1);
        return state < 0 ? null : double.Lerp(starts.LowIntensity, starts.HighIntensity, position);

        bool IsRateIn(Expression formula) =>
            formula.Names.Contains(parameter) && ValueWithAllAt(formula, 2) == 2 * ValueWithAllAt(formula, 1);
    }

    private double ValueWithAllAt(Expression formula, double value) =>
        formula.Evaluate([.. Enumerable.Repeat(value, Parameters.Count)]);

    private static UndefinedProcessException Negative(string what) => new($"{what} must be finite and at least 0");
}

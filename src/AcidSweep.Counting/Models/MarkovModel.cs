namespace AcidSweep.Counting;

/// <summary>The rate from one numbered state to another.</summary>
internal sealed record ChainRate(int From, int To, Expression Rate);

/// <summary>The model that a <see cref="MarkovSpec"/> defines.</summary>
internal sealed class MarkovModel : ChainModel
{
    public const string TypeName = "markov";

    private readonly Expression[] intensities;
    private readonly ChainRate[] rates;

    /// <summary>Both together, in the order of <see cref="ChainModel.BuildSparse"/>.</summary>
    private readonly (Move Move, Expression Rate)[] moves;

    public MarkovModel(string[] stateNames, Expression[] intensities, ChainRate[] rates)
    {
        var formulas = intensities.Concat(rates.Select(rate => rate.Rate));
        string[] variables = [.. formulas.SelectMany(formula => formula.Names).Distinct()];
        var slots = variables.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        StateNames = stateNames;
        Parameters = [.. variables.Select(name => new Parameter(name, Domain.Any))];
        this.intensities = [.. intensities.Select(intensity => intensity.Bind(name => slots[name]))];
        this.rates = [.. rates.Select(rate => rate with { Rate = rate.Rate.Bind(name => slots[name]) })];
        var switches = this
            .rates.OrderBy(rate => rate.To)
            .Select(rate => (Move: new Move(rate.From, rate.To), rate.Rate));
        var events = this.intensities.Select((intensity, state) => (Move: new Move(state, state, Kind: 0), intensity));
        moves = [.. switches.Concat(events).OrderBy(listed => listed.Move.From)];
    }

    public override string Name => TypeName;

    public override IEnumerable<Expression> Expressions => intensities.Concat(rates.Select(rate => rate.Rate));

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> StateNames { get; }

    protected override bool HasDirectMethod => StateNames.Count == 2;

    protected override bool IsLarge => StateNames.Count > MostDenseStates;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = new Chain<T>(intensities.Length, workspace);
        foreach (var (move, formula) in moves)
        {
            ref T rate = ref move.IsSeen ? ref chain.Intensities[move.From] : ref chain[move.From, move.To];
            rate = RateOf(move, formula, parameters);
        }

        return chain;
    }

    protected override SparseChain<T> BuildSparse<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var values = new T[moves.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = RateOf(moves[i].Move, moves[i].Rate, parameters);
        }

        return new(intensities.Length, Array.ConvertAll(moves, listed => listed.Move), values);
    }

    /// <summary>
    /// A parameter is known to be a rate if it stands in a rate or an intensity that doubles with its parameters.
    /// States start with different intensities, since equal ones could not be told apart.
    /// </summary>
    protected override double? StartOfFit(string parameter, FitStarts starts)
    {
        if (Array.FindIndex(rates, rate => IsRateIn(rate.Rate)) is >= 0 and var move)
        {
            // The later states start as the brighter ones.
            return rates[move].To > rates[move].From ? starts.OnRate : starts.OffRate;
        }

        int state = Array.FindIndex(intensities, IsRateIn);
        double position = (double)state / Math.Max(intensities.Length - 1, 1);
        return state < 0 ? null : double.Lerp(starts.LowIntensity, starts.HighIntensity, position);

        bool IsRateIn(Expression formula) =>
            formula.Names.Contains(parameter) && ValueWithAllAt(formula, 2) == 2 * ValueWithAllAt(formula, 1);
    }

    private double ValueWithAllAt(Expression formula, double value) =>
        formula.Evaluate([.. Enumerable.Repeat(value, Parameters.Count)]);

    private T RateOf<T>(Move move, Expression formula, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        T rate = formula.Evaluate(parameters);
        if (Domain.NonNegative.Contains(rate.Value))
        {
            return rate;
        }

        string what = move.IsSeen
            ? $"the intensity in the state '{StateNames[move.From]}'"
            : $"the rate from '{StateNames[move.From]}' to '{StateNames[move.To]}'";
        throw new UndefinedProcessException($"{what} must be finite and at least 0");
    }
}

namespace AcidSweep.Studies;

/// <summary>Which names a study's models and expressions use, and what that asks of their values.</summary>
internal sealed class ParameterUses
{
    private readonly IReadOnlyList<ModelDefinition> models;
    private readonly Mistakes mistakes;
    private readonly List<Expression> expressions;
    private readonly List<string> unparsed = [];

    public ParameterUses(IReadOnlyList<ModelDefinition> models, Mistakes mistakes)
    {
        this.models = models;
        this.mistakes = mistakes;
        expressions = [.. models.SelectMany(model => model.Expressions)];
        Wanted = [.. models.SelectMany(model => model.Parameters)];
        AsNumbers = [.. Wanted.Select(parameter => parameter.Name)];
    }

    /// <summary>The parameters that the models name.</summary>
    public List<Parameter> Wanted { get; }

    /// <summary>The names that something computes with.</summary>
    public HashSet<string> AsNumbers { get; }

    /// <summary>Whether a model is given every parameter, whatever its name and type.</summary>
    public bool IncludeAll => models.Any(model => model.TakesAnyParameter);

    public bool IsReadByModel(string name) => models.Any(model => model.Reads(name));

    /// <summary>Parses one of the study's own expressions. If it is refused, a constant stands in for it.</summary>
    public Expression Parse(Formula formula, Place place)
    {
        if (mistakes.OrNull(() => formula.Parse(place)) is { } expression)
        {
            expressions.Add(expression);
            return expression;
        }

        return StandInFor(formula.Text);
    }

    /// <summary>A constant in the place of an expression that was refused.</summary>
    public Expression StandInFor(string text)
    {
        unparsed.Add(text);
        return Expression.Constant(double.NaN);
    }

    /// <summary>Whether anything uses a name, or an expression that was refused may have.</summary>
    public bool MayInclude(string name) =>
        IncludeAll
        || AsNumbers.Contains(name)
        || unparsed.Exists(text => text.Contains(name, StringComparison.Ordinal));

    /// <summary>Refuses names that an expression takes for constants.</summary>
    public void RefuseClash(IReadOnlyCollection<string> names, string what, Place place) =>
        expressions.ForEach(expression => expression.RefuseClash(names, what, place));

    /// <summary>
    /// Whether values that are written as integers stand for real numbers, as the rates of a built-in model do.
    /// </summary>
    public bool TakeAsReal(string name, IEnumerable<TypedValue> integers)
    {
        if (!AsNumbers.Contains(name))
        {
            return false;
        }

        // Nothing can compute with a large integer, unless it is just a round number.
        TypedValue[] large = [.. integers.Where(value => value.IsLargeInteger)];
        if (large.Length > 0)
        {
            return large.All(value => TypedValue.SurvivesAsDouble(value.Integer));
        }

        bool isWhole = Wanted.Exists(parameter => parameter.Name == name && parameter.Domain.Whole);
        return !isWhole && !models.Any(model => model.InfersTypes);
    }

    /// <summary>Refuses text, or a large integer, where a number is needed.</summary>
    public void RequireNumberIfUsed(string name, SlotCoding coding, Place place)
    {
        if (coding.IsNumeric || !AsNumbers.Contains(name))
        {
            return;
        }

        var user = models.FirstOrDefault(model => model.Parameters.Any(parameter => parameter.Name == name));
        string who = user is null ? "an expression" : $"the model '{user.Name}'";
        string value = Spelling.Shorten($"{coding.NonNumeric}");
        throw place.Error(
            coding.Type == ColumnType.Text
                ? $"'{name}' must be a number for {who}, not text such as \"{value}\""
                : $"'{name}' has the integer {value}, which {who} would round; "
                    + "from 2^53 on, only programs take one"
        );
    }
}

namespace AcidSweep.Studies;

/// <summary>A variable as its study gives it: its expressions are parsed, but not yet tied to slots.</summary>
internal sealed record DeclaredVariable(Place Place, Expression? Min, Expression? Max, Expression? Start, bool? Log)
{
    /// <summary>What its slot stands for.</summary>
    public SlotCoding Coding { get; init; } = SlotCoding.OfNumbers;

    /// <summary>What its slot may hold, if it is a choice.</summary>
    public double[]? Choices { get; init; }

    /// <summary>Whether it is an integer or a choice.</summary>
    public bool IsDiscrete => Choices is not null || Coding.Type == ColumnType.Integer;

    /// <summary>The parameters that its bounds and its start use.</summary>
    public IEnumerable<string> NamesUsed => new[] { Min, Max, Start }.SelectMany(formula => formula?.Names ?? []);

    /// <summary>Parses the variable that has this place, whose key is its name.</summary>
    public static DeclaredVariable Parse(
        ParameterUses uses,
        Place place,
        Formula? min,
        Formula? max,
        Formula? start,
        AxisScale? scale
    )
    {
        return new(
            place,
            Parsed(min, "min"),
            Parsed(max, "max"),
            Parsed(start, "start"),
            scale is null ? null : scale == AxisScale.Log
        );

        Expression? Parsed(Formula? formula, string key) => formula is null ? null : uses.Parse(formula, place[key]);
    }
}

/// <summary>A parameter that a study moves itself, within bounds that may depend on the other parameters.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Slot">Its slot.</param>
/// <param name="Domain">What its model allows.</param>
/// <param name="Default">Its model's default.</param>
/// <param name="Min">Its lower bound, which reads the parameters' slots.</param>
/// <param name="Max">Its upper bound.</param>
/// <param name="Start">Where a search starts.</param>
/// <param name="Log">Whether it moves on a log scale, if the study says.</param>
internal sealed record BoundVariable(
    string Name,
    int Slot,
    Domain Domain,
    double? Default,
    Expression? Min,
    Expression? Max,
    Expression? Start,
    bool? Log
)
{
    /// <summary>Where its model would start searches on the study's data, if it has a view.</summary>
    public double[] SuggestedStarts { get; init; } = [];

    /// <summary>
    /// The slot of a parameter that sets its scale and that the study does not move, if there is one.
    /// </summary>
    public int? ScaleSlot { get; init; }

    /// <inheritdoc cref="DeclaredVariable.Choices"/>
    public double[]? Choices { get; init; }

    public bool IsInteger { get; init; }

    /// <summary>Whether all of its range is searched, so that a logarithm will not do if that starts at 0.</summary>
    public bool NeedsFiniteRange { get; init; }

    public AxisShape Shape => new(Name, Log: Log ?? false, Categorical: Choices is not null);

    /// <summary>Ties all of a study's variables to its parameters.</summary>
    public static BoundVariable[] Bind(IReadOnlyList<DeclaredVariable> variables, Planner planner)
    {
        var space = planner.Space;
        var moving = space.Affected(variables.Select(variable => space.SlotOf(variable.Place.Key)));
        return Mistakes.Each(variables, BindVariable);

        BoundVariable BindVariable(DeclaredVariable variable)
        {
            var place = variable.Place;
            string name = place.Key;
            var parameter = planner.ParameterNamed(name);
            var min = BindLimit(variable.Min, place["min"]);
            var max = BindLimit(variable.Max, place["max"]);
            if (parameter is { Domain.Whole: true } && !variable.IsDiscrete)
            {
                string remedy = planner.Study is OptimizeStudy ? ", or give it \"type\": \"integer\"" : "";
                throw place.Error($"'{name}' is a whole number; list its values under 'parameters' instead{remedy}");
            }

            if (min is { Names.Count: 0 } && max is { Names.Count: 0 } && min.Evaluate([]) > max.Evaluate([]))
            {
                throw place.Error($"the bounds of '{name}' are infeasible: 'min' is above 'max'");
            }

            var start = BindLimit(variable.Start, place["start"]);
            var domain = parameter?.Domain ?? Domain.Any;
            int? scaleSlot = parameter?.ComparesWith is { } other ? space.SlotOf(other) : null;
            return new(name, space.SlotOf(name), domain, parameter?.Default, min, max, start, variable.Log)
            {
                ScaleSlot = scaleSlot is { } slot && moving.Contains(slot) ? null : scaleSlot,
                Choices = variable.Choices,
                IsInteger = variable.IsDiscrete && variable.Choices is null,
            };
        }

        Expression? BindLimit(Expression? limit, Place place)
        {
            if (limit?.Names.FirstOrDefault(name => moving.Contains(space.SlotOf(name))) is { } moved)
            {
                throw place.Error(
                    $"'{place.Key}' cannot depend on '{moved}', which the study moves; "
                        + "such a limit belongs in 'subject_to'"
                );
            }

            return limit is null ? null : space.Bind(limit, place);
        }
    }
}

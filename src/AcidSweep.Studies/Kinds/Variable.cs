namespace AcidSweep.Studies;

/// <summary>A parameter that a study moves itself, within bounds that may depend on the other parameters.</summary>
internal sealed record Variable(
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
    public static IEnumerable<string> NamesUsed(StudyNode node) =>
        node.Members.Where(member => member.Key != "scale").SelectMany(member => member.Expression.Names);

    public static Variable[] Read(StudyNode variables, StudyReader reader)
    {
        var space = reader.Space;
        var moving = space.Affected(variables.Members.Select(node => space.SlotOf(node.Key)));
        return
        [
            .. variables.Members.Select(node =>
            {
                var parameter = reader.ParameterNamed(node.Key);
                var (min, max) = (Bound(node["min"]), Bound(node["max"]));
                return parameter is { Domain.Whole: true }
                        ? throw node.Error(
                            $"'{node.Key}' is a whole number; list its values under 'parameters' instead"
                        )
                    : min is { Names.Count: 0 } && max is { Names.Count: 0 } && min.Evaluate([]) > max.Evaluate([])
                        ? throw node.Error($"the bounds of '{node.Key}' are infeasible: 'min' is above 'max'")
                    : new Variable(
                        node.Key,
                        space.SlotOf(node.Key),
                        parameter?.Domain ?? Domain.Any,
                        parameter?.Default,
                        min,
                        max,
                        Bound(node["start"]),
                        node["scale"] is { } scale ? scale.Choice("scale", "linear", "log") == "log" : null
                    );
            }),
        ];

        Expression? Bound(StudyNode? node) =>
            node?.Expression.Names.FirstOrDefault(name => moving.Contains(space.SlotOf(name))) is { } name
                ? throw node.Error(
                    $"'{node.Key}' cannot depend on '{name}', which the study moves; such a limit belongs in 'subject_to'"
                )
            : node is null ? null
            : space.Bind(node.Expression, node);
    }
}

namespace AcidSweep.Studies;

/// <summary>An optimization study, as its solver needs it.</summary>
/// <param name="Goals">One for each model.</param>
/// <param name="Variables">All variables.</param>
/// <param name="Starts">The number of starts.</param>
/// <param name="NamedObjective">Whether the objective is an output, and so has no column of its own.</param>
internal sealed record OptimizationPlan(Goal[] Goals, Variable[] Variables, int Starts, bool NamedObjective);

/// <summary>Reads the kind "optimize", and lays out its tables.</summary>
internal static class OptimizationReader
{
    public static Job Read(StudyReader reader)
    {
        var root = reader.Root;
        if ((root["maximize"] is null) == (root["minimize"] is null))
        {
            throw (root["minimize"] ?? root).Error("an optimize study needs either 'maximize' or 'minimize'");
        }

        var (target, over) = (root["maximize"] ?? root["minimize"]!, root.Required("over"));
        if (over.Members.Count == 0)
        {
            throw over.Error("'over' names no variable");
        }

        bool named = reader.OutputNames.Contains(target.Text);
        var objective = named ? new(target.Text, [new(Operation.Variable)], [target.Text]) : target.Expression;
        Constraint[] constraints =
        [
            .. (
                root["subject_to"] is { Kind: System.Text.Json.JsonValueKind.Array, Children: [] }
                    ? null
                    : root["subject_to"]
            )?.OneOrMore.Select(Constraint.Read) ?? [],
        ];
        string[] used =
        [
            .. constraints
                .Select(constraint => constraint.Difference)
                .Prepend(objective)
                .SelectMany(formula => formula.Names)
                .Distinct(),
        ];
        var space = reader.ReadSpace(
            over.Members,
            over.Members.SelectMany(node => Variable.NamesUsed(node.Allow("min", "max", "start", "scale")))
                .Concat(used.Except(reader.OutputNames))
        );
        var (variables, listed) = (Variable.Read(over, reader), reader.ListedOutputs());
        var models = reader.Bind(model =>
            used.Concat(listed)
                .Intersect(model.Outputs.Select(output => output.Name))
                .DefaultIfEmpty(model.Outputs[0].Name)
        );
        Goal[] goals = [.. models.Select(GoalOf)];
        int[] moving = [.. space.Affected(variables.Select(variable => variable.Slot)).Order()];
        var plan = new OptimizationPlan(goals, variables, (int)(root["starts"]?.Integer(1, 10_000) ?? 1), named);
        string chief = named ? target.Text : "objective";
        return reader.Finish(
            [
                .. goals.SelectMany(goal => Columns(goal, plan, reader)),
                .. goals.Length == 2
                    ? [new Column(Sweep.Difference, Unit: named ? models[0].OutputColumns.First().Unit : "")]
                    : Array.Empty<Column>(),
            ],
            [
                .. models.Select(model => model.Prefix + chief),
                .. goals.Length == 2 ? [Sweep.Difference] : Array.Empty<string>(),
            ],
            layout => new Optimization(layout, plan),
            variables.Select(variable => new AxisShape(variable.Name, Log: variable.Log ?? false)),
            new(
                "steps",
                [
                    .. root["models"] is null ? Array.Empty<Column>() : [new Column("model", ColumnType.Text)],
                    new("start", ColumnType.Integer),
                    new("step", ColumnType.Integer),
                    .. variables.Select(variable => reader.ParameterColumn(variable.Slot)),
                    new(chief),
                    new("residual"),
                ]
            ),
            omitted: moving,
            minimize: root["maximize"] is null
        );

        Goal GoalOf(BoundModel model)
        {
            var outputs = model.Settings.Outputs.ToList();
            var sides = constraints
                .Index()
                .SelectMany(pair =>
                    (pair.Item.Sign == 0 ? [1, -1] : new[] { pair.Item.Sign }).Select(sign =>
                        (Owner: pair.Index, Sign: sign)
                    )
                )
                .ToArray();
            (Expression, int)[] functions =
            [
                (Bind(objective, target), root["maximize"] is null ? 1 : -1),
                .. sides.Select(side =>
                    (Bind(constraints[side.Owner].Difference, constraints[side.Owner].Node), side.Sign)
                ),
            ];
            int[] needed = [.. model.Slots, .. used.Select(space.SlotOf)];
            Variable[] own = [.. variables.Where(variable => space.Affected(variable.Slot).Overlaps(needed))];
            return new(
                model,
                own,
                [.. space.Affected(own.Select(variable => variable.Slot)).Order()],
                functions,
                [.. sides.Select(side => side.Owner)],
                constraints
            );

            Expression Bind(Expression formula, StudyNode node) =>
                formula.Bind(name =>
                    outputs.Contains(name) ? space.Names.Count + outputs.IndexOf(name)
                    : space.SlotOf(name) is >= 0 and var slot ? slot
                    : throw node.Error(
                        Spelling.Unknown(
                            "output or parameter",
                            name,
                            model.Model.Outputs.Select(output => output.Name).Concat(space.Names)
                        )
                    )
                );
        }
    }

    /// <summary>One model's columns, in the order in which <see cref="Optimization"/> fills them.</summary>
    private static IEnumerable<Column> Columns(Goal goal, OptimizationPlan plan, StudyReader reader)
    {
        string prefix = goal.Model.Prefix;
        return
        [
            .. goal.Moving.Select(slot => reader.ParameterColumn(slot, prefix)),
            .. plan.NamedObjective ? Array.Empty<Column>() : [new Column(prefix + "objective")],
            .. goal.Model.OutputColumns,
            new(prefix + "active", ColumnType.Text),
            .. goal.Region is null ? Array.Empty<Column>() : [new Column(prefix + "region", ColumnType.Text)],
            .. goal.Variables.Select(variable => new Column($"{prefix}multiplier_{variable.Name}")),
            .. goal.Constraints.Select((_, i) => new Column($"{prefix}multiplier_{i + 1}")),
            new(prefix + "residual"),
            new(prefix + "evaluations", ColumnType.Integer),
            new(prefix + "local_optima", ColumnType.Integer),
            .. goal.Model.OutcomeColumns,
        ];
    }
}

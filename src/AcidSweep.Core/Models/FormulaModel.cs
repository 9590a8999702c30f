namespace AcidSweep.Core;

/// <summary>The user's own expressions. Their variables are its parameters; an output may use the ones before it.</summary>
internal sealed class FormulaModel : ModelDefinition
{
    private readonly Expression[] formulas;

    private FormulaModel(StudyNode definitions)
    {
        if (definitions.Members.Count is 0 or > Limits.Columns)
        {
            throw definitions.Error($"a formula needs from 1 to {Limits.Columns} outputs");
        }

        var parsed = definitions.Members.Select(member => member.Expression).ToArray();
        var order = definitions.Members.Index().ToDictionary(pair => pair.Item.Key, pair => pair.Index);
        foreach (var (i, member) in definitions.Members.Index())
        {
            if (parsed[i].Names.FirstOrDefault(name => order.GetValueOrDefault(name, -1) >= i) is { } early)
            {
                throw member.Error(
                    $"the output '{member.Key}' uses '{early}' before it is defined; an output cannot share a parameter's name"
                );
            }
        }

        string[] inputs =
        [
            .. parsed.SelectMany(formula => formula.Names).Where(name => !order.ContainsKey(name)).Distinct(),
        ];
        var slots = inputs.Concat(order.Keys).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        formulas = [.. parsed.Select(formula => formula.Bind(name => slots[name]))];
        Parameters = [.. inputs.Select(name => new Parameter(name, Domain.Any))];
        Outputs =
        [
            .. definitions.Members.Select(member => new Output(member.Key, Meaning: formulas[order[member.Key]].Text)),
        ];
    }

    public static ModelType Type { get; } =
        new(
            "formula",
            "Your own expressions.",
            (node, _) => new FormulaModel(node.Allow("type", "outputs").Required("outputs")),
            """{"type": "formula", "outputs": {"y": "x^2 + z"}}"""
        );

    public override string Name => "formula";

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<Output> Outputs { get; }

    public override Evaluator CreateEvaluator(SolverSettings settings)
    {
        var names = Outputs.Select(output => output.Name).ToList();
        return new FormulaEvaluator(this, [.. settings.Outputs.Select(name => names.IndexOf(name))]);
    }

    private sealed class FormulaEvaluator(FormulaModel model, int[] wanted) : Evaluator
    {
        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        {
            var formulas = model.formulas;
            Span<T> slots = stackalloc T[parameters.Length + formulas.Length];
            parameters.CopyTo(slots);
            var results = slots[parameters.Length..];
            for (int i = 0; i < formulas.Length; i++)
            {
                results[i] = formulas[i].Evaluate<T>(slots);
            }

            for (int i = 0; i < wanted.Length; i++)
            {
                outputs[i] = results[wanted[i]];
                if (!double.IsFinite(outputs[i].Value))
                {
                    return Outcome.Invalid(
                        $"{model.Outputs[wanted[i]].Name} is {(double.IsNaN(outputs[i].Value) ? "not a number" : "infinite")} here"
                    );
                }
            }

            return Outcome.Ok("formula", 0);
        }
    }
}

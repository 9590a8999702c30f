namespace AcidSweep.Core;

/// <summary>The user's own expressions. They read the parameters' slots, followed by those of the outputs.</summary>
internal sealed class FormulaModel : ModelDefinition
{
    public const string TypeName = "formula";

    private readonly Expression[] formulas;

    /// <summary>Makes the model from outputs that each use only parameters and the outputs before them.</summary>
    public FormulaModel(OrderedDictionary<string, Expression> outputs)
    {
        string[] inputs = [.. outputs.Values.SelectMany(formula => formula.Names).Except(outputs.Keys)];
        var slots = inputs.Concat(outputs.Keys).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        formulas = [.. outputs.Values.Select(formula => formula.Bind(name => slots[name]))];
        Parameters = [.. inputs.Select(name => new Parameter(name, Domain.Any))];
        Outputs = [.. outputs.Select(output => new Output(output.Key, Meaning: output.Value.Text))];
    }

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<Output> Outputs { get; }

    public override Evaluator CreateEvaluator(ModelRequest request) =>
        new FormulaEvaluator(this, [.. request.Outputs.Select(PositionOfOutput)]);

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
                    string fault = double.IsNaN(outputs[i].Value) ? "not a number" : "infinite";
                    return Outcome.Invalid($"{model.Outputs[wanted[i]].Name} is {fault} here");
                }
            }

            return Outcome.Ok(TypeName, error: 0);
        }
    }
}

namespace AcidSweep.Core;

/// <summary>The user's own expressions. They read the parameters' slots, followed by those of the outputs.</summary>
internal sealed class FormulaModel : ModelDefinition
{
    public const string TypeName = "formula";

    /// <summary>It leaves room for a bound that is far above the actual rounding.</summary>
    private const double DefaultTolerance = 1e-9;

    /// <summary>Makes the model from outputs that each use only parameters and the outputs before them.</summary>
    public FormulaModel(OrderedDictionary<string, Expression> outputs)
    {
        string[] inputs = [.. outputs.Values.SelectMany(formula => formula.Names).Except(outputs.Keys)];
        var slots = inputs.Concat(outputs.Keys).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Formulas = [.. outputs.Values.Select(formula => formula.Bind(name => slots[name]))];
        Parameters = [.. inputs.Select(name => new Parameter(name, Domain.Any))];
        Outputs = [.. outputs.Select(output => new Output(output.Key, Meaning: output.Value.Text))];
    }

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<Output> Outputs { get; }

    /// <summary>One for each of <see cref="Outputs"/>.</summary>
    public Expression[] Formulas { get; }

    public override bool InfersTypes => true;

    public override IEnumerable<Expression> Expressions => Formulas;

    public override bool IsClosedForm => true;

    public override Evaluator CreateEvaluator(ModelRequest request) =>
        new FormulaEvaluator(
            this,
            [.. request.Outputs.Select(PositionOfOutput)],
            request.Tolerance ?? DefaultTolerance
        );
}

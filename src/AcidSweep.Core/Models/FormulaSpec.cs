using AcidSweep.Core;

namespace AcidSweep;

/// <summary>A model made of your own expressions. Their variables are its parameters.</summary>
public sealed class FormulaSpec : ModelSpec
{
    /// <summary>The outputs, by name. Each may use those before it.</summary>
    [Key("outputs", "The outputs, by name. Each may use those before it.", Required = true)]
    public IDictionary<string, Formula> Outputs { get; } = new OrderedDictionary<string, Formula>();

    internal override string Name => FormulaModel.TypeName;

    internal override string Summary => "Your own expressions.";

    internal override ModelSpec Example => new FormulaSpec { Outputs = { ["y"] = "x^2 + z" } };

    internal override ModelDefinition Define(StudyContext context, Place place)
    {
        var outputs = place["outputs"];
        if (Outputs.Count > Limits.Columns)
        {
            throw outputs.Error($"a formula has at most {Limits.Columns} outputs");
        }

        OrderedDictionary<string, Expression> parsed = [];
        foreach (var (name, formula) in Outputs)
        {
            var expression = formula.Parse(outputs[name]);
            if (expression.Names.FirstOrDefault(IsLaterOutput) is { } early)
            {
                throw outputs[name]
                    .Error(
                        $"the output '{name}' uses '{early}' before it is defined; "
                            + "an output cannot share a parameter's name"
                    );
            }

            parsed.Add(name, expression);
        }

        return new FormulaModel(parsed);

        bool IsLaterOutput(string name) => Outputs.ContainsKey(name) && !parsed.ContainsKey(name);
    }
}

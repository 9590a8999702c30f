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

        string[] names = [.. Outputs.Keys];
        var parsed = Mistakes.Each(names.Index(), output => Parse(output.Item, names[output.Index..], outputs));
        return new FormulaModel(new(names.Zip(parsed, KeyValuePair.Create)));
    }

    private Expression Parse(string name, string[] notYetDefined, Place outputs)
    {
        var place = outputs[name];
        var expression = Outputs[name].Parse(place);
        if (expression.Names.FirstOrDefault(notYetDefined.Contains) is { } early)
        {
            throw place.Error(
                $"the output '{name}' uses '{early}' before it is defined; an output cannot share a parameter's name"
            );
        }

        expression.RefuseClash(Outputs.Keys.Except(notYetDefined), "an output", place);
        return expression;
    }
}

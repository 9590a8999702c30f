using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>One row for each point, with each model's outputs.</summary>
public sealed class SweepStudy : Study
{
    /// <summary>The outputs to compute. The default is each model's own choice.</summary>
    [Key("outputs", "The outputs to compute.", Standalone = true)]
    public IReadOnlyList<string> Outputs { get; init; } = [];

    /// <summary>Exact derivatives to add.</summary>
    [Key("derivatives", "Exact derivatives of the first output, or of 'of'.", Standalone = true)]
    public Derivatives? Derivatives { get; init; }

    /// <summary>Whether each output and derivative gets a column with its error, named NAME_error.</summary>
    [Key(ErrorColumns.Key, ErrorColumns.Description, Standalone = true)]
    public bool Errors { get; init; }

    internal override string Kind => DefaultKind;

    internal override SettingScopes Scopes => SettingScopes.Method | SettingScopes.Data;

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        var offered = ComparisonsFor(planner);
        planner.CheckOutputs(Outputs, offered.Keys);
        bool canDifferentiate =
            Derivatives?.Of is not { } of
            || context.Mistakes.Try(() => context.Place["derivatives"]["of"].Choose("output", of, planner.OutputNames));
        var models = planner.Bind(OutputsOf, storesFiles: true);
        var tables = planner.BeginTables();
        SweptModel[] swept = [.. models.Select(model => SweptModel.Declare(model, PlanOf(model), Errors, tables))];
        IModelComparison[] comparisons =
        [
            .. Outputs.Except(planner.OutputNames).Intersect(offered.Keys).Select(name => offered[name]),
        ];
        bool comparisonLeads = comparisons.Length > 0 && Outputs[0] == comparisons[0].Output.Name;
        tables.Estimated = swept[0].Values[0];

        var pair = swept.Length == 2 ? SweptPair.Declare(swept[0], comparisons, comparisonLeads, tables) : null;
        var plan = tables.Finish(layout => new SweepSolver(layout, swept, pair));
        return pair is null ? plan : plan with { Notes = [.. plan.Notes, .. NoteIfUnlike(pair, swept[0], swept[1])] };

        DerivativePlan? PlanOf(BoundModel model) =>
            Derivatives is not null && canDifferentiate
                ? context.Mistakes.OrNull(() =>
                    new DerivativePlan(Derivatives, planner.Space, model, context.Place["derivatives"])
                )
                : null;
    }

    private static Dictionary<string, IModelComparison> ComparisonsFor(Planner planner)
    {
        if (planner.Models is not [var first, var second])
        {
            return [];
        }

        return planner
            .Context.Catalog.Extensions.OfType<IModelComparison>()
            .Where(comparison => comparison.AppliesTo(first.Definition, second.Definition))
            .ToDictionary(comparison => comparison.Output.Name);
    }

    private static IEnumerable<string> NoteIfUnlike(SweptPair pair, SweptModel first, SweptModel second)
    {
        var minuend = first.Values[0].Column;
        var subtrahend = second.Values[0].Column;
        if (minuend.Quantity != subtrahend.Quantity)
        {
            yield return $"'{pair.Difference.Column.Name}' is {minuend.Name} less {subtrahend.Name}, "
                + "which are different quantities; 'outputs' chooses them";
        }
    }

    /// <summary>
    /// The listed outputs that a model has, or else its defaults, and the one that is differentiated.
    /// </summary>
    private IEnumerable<string> OutputsOf(ModelDefinition model)
    {
        string[] offered = [.. model.Outputs.Select(output => output.Name)];
        var chosen = Outputs.Intersect(offered);
        if (!chosen.Any())
        {
            var implied = Outputs.Count == 0 ? model.OutputsImpliedBy(Settings) : [];
            chosen = model.DefaultOutputs.Concat(implied).Select(output => output.Name);
        }

        return chosen.Union(offered.Where(name => name == Derivatives?.Of));
    }
}

/// <summary>The derivatives that a sweep adds, in columns such as d_x and d_x_d_y.</summary>
public sealed class Derivatives
{
    /// <summary>The parameters to differentiate by. Parameters that are expressions of them move along.</summary>
    [Key("wrt", "The parameters to differentiate by.", Required = true)]
    public required IReadOnlyList<string> Wrt { get; init; }

    /// <summary>The highest order, from 1 to 3.</summary>
    [Key("order", "The highest order.", Min = 1, Max = ModelDefinition.HighestDerivative)]
    public int Order { get; init; } = 1;

    /// <summary>The output to differentiate. The default is the first.</summary>
    [Key("of", "The output to differentiate; by default the first.")]
    public string? Of { get; init; }
}

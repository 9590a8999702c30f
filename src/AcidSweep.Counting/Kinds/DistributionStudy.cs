using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>The ACID of each model at each point, with one row for each intensity.</summary>
public sealed class DistributionStudy : Study
{
    /// <summary>The intensities. The default is 1,001 levels that cover the law.</summary>
    [Key(AtKey.Name, AtKey.Description)]
    public Values? At { get; init; }

    internal override string Kind => "distribution";

    internal override SettingScopes Scopes => SettingScopes.Method;

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        var models = BoundProcess.BindAll(planner);
        double[]? at = AtKey.Resolve(At, context.Place);

        var tables = planner.BeginTables();
        var intensity = tables.Main.Number(LawColumns.IntensityName, unit: CountingOutput.RateUnit);
        LawColumns[] laws = [.. models.Select(model => new LawColumns(model, tables.Main))];
        tables.Drawn.AddRange(laws.Select(law => law.Pdf));
        tables.Drawn.AddRange(laws.Select(law => law.Cdf));
        tables.Estimated = laws[0].Cdf;
        return tables.Finish(layout => new DistributionSolver(layout, intensity, laws, at));
    }
}

/// <summary>The columns of one model's distribution.</summary>
internal sealed class LawColumns
{
    public const string IntensityName = "intensity";
    public const string PdfName = "pdf";
    public const string CdfName = "cdf";

    public LawColumns(BoundProcess model, TableBuilder table)
    {
        Model = model;
        Pdf = table.Number(PdfName, ColumnRole.Result, unit: "time", model.Label);
        Cdf = table.Number(CdfName, ColumnRole.Result, model: model.Label);
        Outcome = table.ModelOutcome(model.Label, of: Cdf);
    }

    public BoundProcess Model { get; }

    public NumberColumn Pdf { get; }

    public NumberColumn Cdf { get; }

    public OutcomeColumns? Outcome { get; }
}

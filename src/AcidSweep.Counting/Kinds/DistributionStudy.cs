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

    internal override ReportPlan Report(StudyShape shape, Catalog catalog)
    {
        const string Label = "conditional intensity";
        var main = shape.Tables[0];
        var level = main.Own(LawColumns.IntensityName)!;
        Column[] pdfs = [.. main.WithRole(ColumnRole.Result).Where(column => column.Quantity == LawColumns.PdfName)];
        Column[] cdfs = [.. main.WithRole(ColumnRole.Result).Where(column => column.Quantity == LawColumns.CdfName)];
        DistributionCurves[] figures =
        [
            new(
                "The ACID's density; the frame may cut off a pole at its edge.",
                level,
                Label,
                [.. pdfs.Zip(cdfs)],
                IsDensity: true
            ),
            new("The ACID's distribution function.", level, Label, [.. cdfs.Zip(cdfs)], IsDensity: false),
        ];
        return new(figures, Excerpt: null);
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

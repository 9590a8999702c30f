using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>The ACID of each model at each point, with one row for each intensity.</summary>
public sealed class DistributionStudy : Study
{
    /// <summary>The intensities. The default is 1,001 levels that cover the law.</summary>
    [Key(AtKey.Name, AtKey.Description, Standalone = true)]
    public Values? At { get; init; }

    /// <summary>Whether to add the columns pdf_error and cdf_error.</summary>
    [Key(ErrorColumns.Key, ErrorColumns.Description, Standalone = true)]
    public bool Errors { get; init; }

    internal override string Kind => "distribution";

    internal override SettingScopes Scopes => SettingScopes.Method;

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        var models = BoundProcess.BindAll(planner);
        double[]? at = AtKey.Resolve(At, context.Place);

        var tables = planner.BeginTables();
        var intensity = tables.Main.Number(LawColumns.IntensityName, unit: CountingOutput.RateUnit);
        LawColumns[] laws = [.. models.Select(model => new LawColumns(model, Errors, tables.Main))];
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

    private readonly ErrorColumns? errors;
    private readonly OutcomeColumns? outcome;

    public LawColumns(BoundProcess model, bool withErrors, TableBuilder table)
    {
        Model = model;
        Pdf = table.Number(PdfName, ColumnRole.Result, unit: "time", model.Label);
        Cdf = table.Number(CdfName, ColumnRole.Result, model: model.Label);
        errors = withErrors ? new([Pdf, Cdf], table) : null;
        outcome = table.ModelOutcome(model.Label, of: Cdf);
    }

    public BoundProcess Model { get; }

    public NumberColumn Pdf { get; }

    public NumberColumn Cdf { get; }

    /// <summary>Writes the law at one of its levels.</summary>
    public void Write(RowSlot row, IntensityLaw law, int level)
    {
        var table = law.Table;
        Pdf.Write(row, table.Pdf[level]);
        Cdf.Write(row, table.Cdf[level]);
        errors?.Write(row, [table.PdfErrors[level], table.CdfErrors[level]]);
        outcome?.Write(row, law.Outcome);
    }
}

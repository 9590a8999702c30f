namespace AcidSweep.Studies;

/// <summary>The report of a nullcline study: its curves over the gradient's direction, and its marked points.</summary>
internal static class NullclineReport
{
    public static ReportPlan Of(StudyShape shape)
    {
        var main = shape.Tables[0];
        var field = shape.Tables[1];
        var x = shape.Variables[0];
        var y = shape.Variables[1];
        string output = shape.Values[0];
        var marked = main.Own(CurveColumns.MarkedName)!;
        var curves = new CurveRows(
            main.Own(CurveColumns.BranchName)!,
            main.Own(CurveColumns.WrtName)!,
            wrt => wrt is null ? $"{output} = 0" : $"d_{wrt} = 0",
            marked
        );
        Column[] slopes = [.. field.WithRole(ColumnRole.Derivative)];
        var figure = new PlaneCurves(
            "nullclines",
            $"Nullclines of {output}",
            new(main.Named(x.Name), x.Log),
            new(main.Named(y.Name), y.Log),
            curves,
            new(field, field.Named(x.Name), field.Named(y.Name), slopes[0], slopes[1])
        );
        return new([figure], new FlaggedRows(marked, "Marked points"));
    }
}

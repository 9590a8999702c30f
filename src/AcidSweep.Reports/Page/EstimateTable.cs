namespace AcidSweep.Reports;

/// <summary>The page's tables of estimates and of their scores, for the points whose figures are drawn.</summary>
internal static class EstimateTable
{
    private static readonly string[] Header = ["index", "variable", "estimate", "standard error", "95% interval"];

    /// <summary>The tables with their headings, or nothing if the plan has no estimates.</summary>
    public static string Render(ReportPlan plan, RunView view)
    {
        if (plan.Figures.OfType<Estimates>().FirstOrDefault() is not { } estimates)
        {
            return "";
        }

        var points = view.PointsWith(further: null, FitFigures.MostPoints, mostRows: 1).ToList();
        var rows = from point in points from pair in estimates.Pairs select CellsOf(point.Rows, pair.Value, pair.Error);
        string[] scoreHeader = [TableSchema.Index, .. estimates.Scores.Select(score => score.Name)];
        return Html.Heading("Estimates")
            + Html.Table(Header, rows)
            + Html.Heading("Goodness of fit")
            + Html.Table(scoreHeader, points.Select(point => ScoresOf(point.Rows, estimates.Scores)));
    }

    private static string[] ScoresOf(RowBuffer rows, IEnumerable<Column> scores)
    {
        var cells = scores.Select(score => Excerpt.Cell(new(rows, 0), rows.Schema.Find(score.Name)));
        return [Invariant($"{rows.Indices[0]}"), .. cells];
    }

    private static string[] CellsOf(RowBuffer rows, Column estimate, Column standardError)
    {
        var value = rows.ValueAt(0, rows.Schema.Find(estimate.Name));
        double error = rows.NumbersOf(standardError)[0];
        double reach = Estimates.IntervalInErrors * error;
        return
        [
            Invariant($"{rows.Indices[0]}"),
            Captions.Label(estimate),
            value is { Type: ColumnType.Number, IsMissing: false } ? Invariant($"{value.Number:g6}") : value.ToString(),
            double.IsNaN(error) ? "none" : Invariant($"{error:g3}"),
            double.IsNaN(error) ? "" : Invariant($"{value.Number - reach:g4} to {value.Number + reach:g4}"),
        ];
    }
}

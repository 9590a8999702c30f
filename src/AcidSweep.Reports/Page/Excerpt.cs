namespace AcidSweep.Reports;

/// <summary>The page's table of a few rows.</summary>
internal static class Excerpt
{
    private const int MostColumns = 40;
    private const int MostRowsOfPoint = 10;
    private const int MostRows = 20;

    // How far flagged rows are looked for.
    private const int PointsSearched = 10;
    private const int RowsSearched = 50_000;

    /// <summary>The table with its heading, or nothing if it would have no row.</summary>
    public static string Render(RowExcerpt? excerpt, RunView view, Lazy<Survey> survey) =>
        excerpt switch
        {
            null => "",
            BestRows best => Table(HeadingOf(best, view), RowsOf(view, survey.Value.Best, MostRowsOfPoint)),
            FirstRows => Table("First rows", RowsOf(view, view.SomePoints(1), MostRowsOfPoint)),
            FlaggedRows flagged => Table(flagged.Heading, Flagged(flagged.Flag, view)),
            _ => throw new NotSupportedException($"Nothing prints a {excerpt.GetType().Name}."),
        };

    private static string HeadingOf(BestRows best, RunView view)
    {
        string end = best.Least ? "least" : "largest";
        return view.Shape.Points == 1 ? "Result" : $"Best rows: the {end} {best.Value.Name}";
    }

    private static IEnumerable<RowSlot> RowsOf(RunView view, long[] points, int mostEach) =>
        view
            .Run.RowsOf(view.Main, points, mostEach)
            .SelectMany(rows => Enumerable.Range(0, rows.Count).Select(row => new RowSlot(rows, row)));

    private static IEnumerable<RowSlot> Flagged(Column flag, RunView view)
    {
        int position = view.Main.Find(flag.Name);
        var rows = RowsOf(view, view.SomePoints(PointsSearched), RowsSearched);
        return rows.Where(row => row.Buffer.Numbers(position)[row.Position] == 1);
    }

    private static string Table(string heading, IEnumerable<RowSlot> found)
    {
        RowSlot[] rows = [.. found.Take(MostRows)];
        if (rows.Length == 0)
        {
            return "";
        }

        var columns = rows[0].Buffer.Schema.Columns;
        int[] filled = [.. Enumerable.Range(0, columns.Count).Where(IsFilled)];
        int[] shown = [.. filled.Take(MostColumns)];
        string[] header = [TableSchema.Index, .. shown.Select(column => columns[column].Name)];
        int hidden = filled.Length - shown.Length;
        string rest = hidden > 0 ? $"<p>The results have {Plural.Of(hidden, "more column")}.</p>" : "";
        return Html.Heading(heading) + Html.Table(header, rows.Select(CellsOf)) + rest;

        bool IsFilled(int column) => rows.Any(row => Cell(row, column).Length > 0);

        string[] CellsOf(RowSlot row) =>
            [Invariant($"{row.Buffer.Indices[row.Position]}"), .. shown.Select(column => Cell(row, column))];
    }

    /// <summary>Numbers have the nine digits that the default tolerance gives.</summary>
    public static string Cell(RowSlot row, int column)
    {
        bool isNumber = row.Buffer.Schema.Columns[column].Type == ColumnType.Number;
        double value = isNumber ? row.Buffer.Numbers(column)[row.Position] : double.NaN;
        return double.IsNaN(value) ? TextExport.Cell(row.Buffer, row.Position, column) : Invariant($"{value:g9}");
    }
}

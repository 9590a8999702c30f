namespace AcidSweep.Reports;

/// <summary>A run as the figures of a few of its points see it.</summary>
internal sealed class RunView(StoredRun run)
{
    private const int MostFurtherRows = 20_000;

    public StoredRun Run => run;

    public StudyShape Shape => run.Shape;

    public TableSchema Main => Shape.Tables[0];

    /// <summary>Indices spread over those that are stored.</summary>
    public long[] SomePoints(int most) => Array.ConvertAll(Thinning.Spread(run.Done, most), IndexAt);

    /// <summary>The first rows of a few points that have any, with theirs in a further table.</summary>
    public IEnumerable<PointRows> PointsWith(TableSchema? further, int mostPoints, int mostRows)
    {
        long[] points = SomePoints(mostPoints);
        var main = run.RowsOf(Main, points, mostRows);
        var furtherRows = further is null ? null : run.RowsOf(further, points, MostFurtherRows);
        string selection = Selection(points.Length);
        foreach (var (p, rows) in main.Index().Where(point => point.Item.Count > 0))
        {
            yield return new(rows, furtherRows?[p], Describe(rows), selection);
        }
    }

    /// <summary>The values that tell the point of these rows of the main table from the others.</summary>
    public string Describe(RowBuffer rows) =>
        Captions.Values(
            Shape.Axes.Select(axis => (axis.Name, Captions.Value(rows.ValueAt(0, rows.Schema.Find(axis.Name)))))
        );

    /// <summary>A sentence that says so if only some points are drawn, after a space.</summary>
    public string Selection(long shown) =>
        shown < run.Done ? Invariant($" Shown: {shown:n0} of the {run.Done:n0} points.") : "";

    private long IndexAt(long position)
    {
        foreach (var range in run.Contents.Done.Ranges)
        {
            if (position < range.Length)
            {
                return range.Start + position;
            }

            position -= range.Length;
        }

        throw new ArgumentOutOfRangeException(nameof(position));
    }
}

/// <summary>One point's rows, with the words that say which it is and how many others there are.</summary>
internal sealed record PointRows(RowBuffer Rows, RowBuffer? Further, string Where, string Selection)
{
    public string Caption(string what) => Captions.Sentence(what, Where) + Selection;
}

/// <summary>Reads a buffer's cells by column.</summary>
internal static class Cells
{
    public static double[] NumbersOf(this RowBuffer rows, Column column) =>
        [.. rows.Numbers(rows.Schema.Find(column.Name))];

    public static double[] NumbersOf(this RowBuffer rows, Column column, IEnumerable<int> chosen)
    {
        int position = rows.Schema.Find(column.Name);
        return [.. chosen.Select(row => rows.Numbers(position)[row])];
    }

    public static string?[] TextsOf(this RowBuffer rows, Column column) =>
        [.. rows.Texts(rows.Schema.Find(column.Name))];

    public static bool IsOk(this RowBuffer rows, int row) =>
        rows.Texts(rows.Schema.Find(TableSchema.Status.Name))[row] == Outcome.OkName;
}

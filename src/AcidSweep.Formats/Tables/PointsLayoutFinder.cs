namespace AcidSweep.Formats;

/// <summary>Finds the layout of a table of points, whose header has the names of parameters.</summary>
internal sealed class PointsLayoutFinder(UserFile file, TableRules rules) : LayoutFinder(file)
{
    protected override TableLayout Choose(Header? best) =>
        best?.Layout
        ?? throw new InputException(
            $"{File.Name}: found no header line followed by numbers; a line must name the columns"
        );

    protected override string[] NamesOf(string[] headers) => rules.NamesOf(headers);

    protected override int CountKnown(string[] names, bool fitsFirstRow) => names.Count(rules.Known.Contains);

    protected override bool Heads(Candidate header, bool fitsFirstRow, int knownCount) =>
        fitsFirstRow || (rules.AllMatter && HeadsText(header));

    /// <summary>
    /// Whether the rows below a line fit it although the first has no number. They do not if that row is itself the
    /// header of a column of numbers.
    /// </summary>
    private static bool HeadsText(Candidate header)
    {
        var (separator, width, rows) = header;
        if (separator == ' ' || rows.Length == 0 || rows.Any(row => row.Length != width))
        {
            return false;
        }

        return rows.Length == 1
            || !Enumerable.Range(0, width).Any(column => rows.Skip(1).All(row => IsNumber(row[column])));
    }
}

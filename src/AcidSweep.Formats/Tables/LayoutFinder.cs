using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>
/// Finds the header and the separator of a delimited table. Every line near the top is tried under every separator. The
/// header is the one with most of the known names; failing that, the widest line of words that is followed by values.
/// Lines above it are titles or comments, and one that looks like a row is refused, since it would be lost data.
/// </summary>
internal abstract class LayoutFinder
{
    /// <summary>Instruments write long preambles of comments, so the search goes this far down.</summary>
    private const int MaxLines = 2_000;

    /// <summary>Titles are few, so a header is among the first so many lines that are no comments.</summary>
    private const int MaxPlainLines = 30;

    /// <summary>Each line is cut many times over, and one longer than this is from no table.</summary>
    private const int LongestLine = 1 << 20;

    /// <summary>The lines near the top that are not blank.</summary>
    private readonly List<Line> lines;

    protected LayoutFinder(UserFile file)
    {
        File = file;
        lines = ReadTop();
        PlainLines = lines.FindAll(line => !line.IsComment);

        // A tie goes to the earlier, so those that also turn up inside cells come late.
        Separators = file.IsSheet ? [NoSeparator, '\t'] : [NoSeparator, '\t', ';', ',', '|', ' '];
    }

    protected UserFile File { get; }

    protected char[] Separators { get; }

    /// <summary>The lines near the top that are neither blank nor comments.</summary>
    protected List<Line> PlainLines { get; }

    /// <summary>Finds it, and tells of a row of units.</summary>
    public TableLayout Find(Action<string> note)
    {
        var layout = Choose(BestHeader());
        int lastTitle = layout.HasUnits ? layout.HeaderLine : layout.SkippedLines;
        if (PlainLines.Find(line => line.Number <= lastTitle && LooksLikeRow(line.Text, layout)) is { } row)
        {
            string cause = $"'{Spelling.Shorten(row.Text)}' is neither a title nor a valid row";
            throw LineError(row.Number, $"{cause}; put # before it if it is a comment");
        }

        if (layout.Names.Length > Limits.Columns)
        {
            throw LineError(Math.Max(layout.HeaderLine, 1), $"more than the limit of {Limits.Columns} columns");
        }

        if (layout.HasUnits)
        {
            note($"{File.PlaceOf(layout.SkippedLines)}: skipped this row of units; no number is converted");
        }

        return layout;
    }

    protected static bool IsNumber(string cell) => NumberSpelling.Parse(cell) is not null;

    /// <summary>Whether it is one word that starts as a number does, and is no date.</summary>
    protected static bool LooksLikeMistypedNumber(string text)
    {
        bool startsWithDigit = Content(text).TrimStart("+-.") is [>= '0' and <= '9', ..];
        bool isOneWord = !text.Trim().Contains(' ', StringComparison.Ordinal);
        bool couldBeDate = text.Count(c => c is '-' or '/') >= 2;
        return startsWithDigit && isOneWord && !couldBeDate;
    }

    /// <summary>The layout, given the best header if there is any.</summary>
    /// <exception cref="InputException">There is none.</exception>
    protected abstract TableLayout Choose(Header? best);

    /// <summary>The names that a header's cells stand for.</summary>
    protected abstract string[] NamesOf(string[] headers);

    /// <summary>How many of some names are those that the reader looks for.</summary>
    protected abstract int CountKnown(string[] names, bool fitsFirstRow);

    /// <summary>Whether the rows below a line are such that it can be their header.</summary>
    protected abstract bool Heads(Candidate header, bool fitsFirstRow, int knownCount);

    /// <summary>Whether a cell is data, and so no name.</summary>
    protected virtual bool IsValue(string cell) => IsNumber(cell);

    protected virtual bool LooksLikeRow(string text, TableLayout layout)
    {
        if (layout.Separator != NoSeparator)
        {
            return Split(text, layout.Separator).All(IsValue);
        }

        bool isMissingValue = Content(text) is "NaN" or "nan" or "NA" or "inf" or "-inf";
        return isMissingValue
            || StartsWithSpreadsheetError(text)
            || LooksLikeMistypedNumber(text)
            || Split(text, ' ').All(IsNumber);
    }

    protected InputException LineError(int number, string cause) => new($"{File.PlaceOf(number)}: {cause}");

    /// <summary>R writes row names, by default 1, 2 and so on, without a header over them.</summary>
    private static bool HasUnnamedRowNames(Line header, char separator, string[] names, string[] firstRow)
    {
        bool hasExtraCell = firstRow.Length == names.Length + 1 && firstRow[^1].Length > 0;
        if (!hasExtraCell)
        {
            return false;
        }

        // Elsewhere the extra cell is more likely to come from a decimal comma.
        bool isInStyleOfR = separator is '\t' or ' ' || header.Text.StartsWith('"');
        return isInStyleOfR
            && (firstRow[0] == "1" || !(IsNumber(firstRow[0]) || Moment.Parse(firstRow[0]) is not null));
    }

    private static bool IsConvincing(Line line, char separator, int knownCount, int namedCount, bool fitsRows)
    {
        if (line.IsComment)
        {
            // NumPy writes its header as a comment, but most comments are prose.
            return fitsRows && knownCount > 0 && knownCount == namedCount;
        }

        // Spaces cut any title into words, and one of them may happen to be a known name.
        return fitsRows || (knownCount > 0 && separator != ' ');
    }

    /// <summary>Between spaces, a unit in brackets belongs to the word before it.</summary>
    private static string[] HeadersIn(Line line, char separator)
    {
        string text = line.IsComment ? line.Text.TrimStart('#', '%', '/', ' ') : line.Text;
        List<string> headers = [];
        foreach (string cell in Split(text, separator))
        {
            if (separator == ' ' && headers.Count > 0 && cell is ['(', .., ')'] or ['[', .., ']'])
            {
                headers[^1] += $" {cell}";
            }
            else
            {
                headers.Add(cell);
            }
        }

        return [.. headers];
    }

    private List<Line> ReadTop()
    {
        List<Line> top = [];
        int plainCount = 0;
        using var reader = File.Open();
        for (int number = 1; number <= MaxLines; number++)
        {
            if (plainCount == MaxPlainLines || reader.ReadLine() is not { } text)
            {
                break;
            }

            if (text.Length > LongestLine)
            {
                throw LineError(number, $"longer than the limit of {LongestLine} characters");
            }

            if (!IsBlank(text))
            {
                var line = new Line(number, text, IsComment(text));
                top.Add(line);
                plainCount += line.IsComment ? 0 : 1;
            }
        }

        return top;
    }

    private Header? BestHeader()
    {
        Header? best = null;
        foreach (char separator in Separators)
        {
            List<Row> rows = PlainLines.ConvertAll(line => new Row(line.Number, Split(line.Text, separator)));
            foreach (var line in lines)
            {
                if (AsHeader(line, separator, rows) is { } header && (best is null || header.Beats(best)))
                {
                    best = header;
                }
            }
        }

        return best;
    }

    /// <summary>The line as a header under one separator, or null if it cannot be one.</summary>
    private Header? AsHeader(Line line, char separator, List<Row> allRows)
    {
        string[] headers = HeadersIn(line, separator);
        string[] names = NamesOf(headers);
        if (names.Any(IsValue))
        {
            return null;
        }

        var below = allRows.FindAll(row => row.Line > line.Number);
        bool hasUnits = below is [var first, var second, ..] && AreUnits(first.Cells, second.Cells);
        string[][] rows = [.. below.Skip(hasUnits ? 1 : 0).Select(row => row.Cells)];
        string[] firstRow = rows.FirstOrDefault([]);
        int namedCount = names.Count(name => name.Length > 0);
        bool separatorOccurs = separator == NoSeparator || firstRow.Length > 1 || namedCount > 1;
        if (!separatorOccurs)
        {
            return null;
        }

        // A row may have one cell more than the header, for its name.
        bool fitsFirstRow = firstRow.Length - names.Length is 0 or 1 && firstRow.Any(IsValue);
        int knownCount = CountKnown(names, fitsFirstRow);
        bool fitsRows = Heads(new(separator, names.Length, rows), fitsFirstRow, knownCount);
        if (!IsConvincing(line, separator, knownCount, namedCount, fitsRows))
        {
            return null;
        }

        string[] unnamed = HasUnnamedRowNames(line, separator, names, firstRow) ? [""] : [];
        var layout = new TableLayout(separator, hasUnits ? below[0].Line : line.Number, [.. unnamed, .. names])
        {
            HeaderLine = line.Number,
            Headers = [.. unnamed, .. headers],
        };
        return new Header(layout, knownCount, fitsRows ? namedCount : 0);
    }

    /// <summary>
    /// Whether a row has a unit or nothing wherever the next has a value. Any other word there is a fault in the data.
    /// </summary>
    private bool AreUnits(string[] row, string[] next)
    {
        string[] overValues = [.. row.Where((cell, column) => column < next.Length && IsValue(next[column]))];

        // A dash is the unit of a pure number, but beside a 1 or a label it stands for a value that is missing.
        bool hasUnit = overValues.Any(cell => cell is not ("" or "-" or "–" or "1"));
        bool hasOnlyDashes = overValues.Any(cell => cell.Length > 0) && row.All(cell => cell is "" or "-" or "–");
        return (hasUnit || hasOnlyDashes)
            && overValues.All(cell => cell is "" or "1" || UnitText.IsUnit(cell))
            && CountKnown(NamesOf(row), fitsFirstRow: false) == 0;
    }

    /// <summary>A line of the file. Their numbers count from 1.</summary>
    protected sealed record Line(int Number, string Text, bool IsComment);

    /// <summary>A line that is tried as the header, with the cells of the rows below it.</summary>
    protected sealed record Candidate(char Separator, int Width, string[][] Rows);

    /// <summary>A line that could be the header.</summary>
    /// <param name="Layout">The table that it would head.</param>
    /// <param name="KnownCount">How many of its names are known.</param>
    /// <param name="FittingWidth">How many names it has, if the rows below fit it, and else 0.</param>
    protected sealed record Header(TableLayout Layout, int KnownCount, int FittingWidth)
    {
        public bool Beats(Header other) =>
            KnownCount > other.KnownCount || (KnownCount == other.KnownCount && FittingWidth > other.FittingWidth);
    }

    private sealed record Row(int Line, string[] Cells);
}

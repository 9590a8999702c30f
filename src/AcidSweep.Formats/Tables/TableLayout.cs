using nietras.SeparatedValues;

namespace AcidSweep.Formats;

/// <summary>Where a delimited table starts and how it is cut.</summary>
/// <param name="Separator">What separates cells. A space stands for any run of spaces.</param>
/// <param name="Skipped">The lines before the first row.</param>
/// <param name="Names">The columns' names.</param>
internal sealed partial record TableLayout(char Separator, int Skipped, string[] Names)
{
    /// <summary>The separator of a table with one column, in whose cells a comma is part of the number.</summary>
    public const char None = '~';
    private const int LinesSearched = 2_000;
    private const int LongestLine = 1 << 20;

    private static readonly System.Buffers.SearchValues<char> Filler = System.Buffers.SearchValues.Create(
        " \t,;\"\u001A\u00A0"
    );

    public static bool IsBlank(ReadOnlySpan<char> line) => !line.ContainsAnyExcept(Filler);

    public static bool IsComment(ReadOnlySpan<char> line) =>
        line.TrimStart().TrimStart('"') is ['#' or '%', ..] or ['/', '/', ..] && !SpreadsheetError().IsMatch(line);

    public static SepReaderOptions Options(char separator, bool quotes = true) =>
        new(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !quotes,
        };

    /// <summary>A cell without its padding and quotes.</summary>
    public static ReadOnlySpan<char> Content(ReadOnlySpan<char> cell) =>
        cell.Trim() is ['"', .. var inner, '"'] ? inner.Trim() : cell.Trim();

    /// <summary>
    /// The header is the line, under any separator, that has most of the known names; failing that, the widest line of words
    /// that is followed by numbers. Lines above it are titles or comments, unless they look like rows.
    /// </summary>
    public static TableLayout Find(UserFile file, TableRules rules)
    {
        List<(int Number, string Text)> lines = [];
        using var reader = file.Open();
        for (int number = 1, rows = 0; number <= LinesSearched && rows < 30 && reader.ReadLine() is { } text; number++)
        {
            if (text.Length > LongestLine)
            {
                throw new InputException(
                    $"{file.Name}, line {number}: longer than the limit of {LongestLine} characters"
                );
            }

            if (!IsBlank(text))
            {
                lines.Add((number, text));
                rows += IsComment(text) ? 0 : 1;
            }
        }

        var plain = lines.Where(line => !IsComment(line.Text)).ToList();
        int firstNumber = plain.FindIndex(line => NumberSpelling.Parse(Content(line.Text)) is not null);
        var best = (Known: -1, Width: 0, Layout: (TableLayout?)null, Line: 0);
        foreach (char separator in (char[])[None, '\t', ';', ',', '|', ' '])
        {
            foreach (var (number, text) in lines)
            {
                bool comment = IsComment(text);
                string[] names =
                [
                    .. Split(comment ? text.TrimStart('#', '%', '/', ' ') : text, separator).Select(rules.NameOf),
                ];
                string[] next = Split(plain.Find(line => line.Number > number).Text ?? "", separator);

                // pandas calls a column without a name 0.
                names = rules.BareName is not null && names is ["", "0"] ? ["", rules.BareName] : names;
                int known = names.Count(rules.Known.Contains),
                    width = names.Count(name => name.Length > 0),
                    spare = next.Length - names.Length;
                bool single = separator == None,
                    fits =
                        spare is 0 or 1
                        && next.Any(IsNumber)
                        && (
                            rules.BareName is null
                            || known > 0
                            || plain.TrueForAll(line =>
                                line.Number <= number || Split(line.Text, separator).Length == next.Length
                            )
                        );
                if (
                    !names.Any(name => IsNumber(name))
                    && (single || next.Length > 1 || width > 1)
                    && (comment ? known > 0 && fits && known == width : known > 0 || fits)
                    && (separator != ' ' || fits)
                    && (known, fits ? width : 0).CompareTo((best.Known, best.Width)) > 0
                )
                {
                    // R leaves the row names without a header.
                    bool rowNames =
                        spare == 1
                        && next[^1].Length > 0
                        && (next[0] == "1" || !IsNumber(next[0]))
                        && (separator is '\t' or ' ' || text.StartsWith('"'));
                    best = (known, fits ? width : 0, new(separator, number, rowNames ? ["", .. names] : names), number);
                }
            }
        }

        if (
            rules.BareName is { } bare
            && firstNumber >= 0
            && (
                best.Layout is null
                || plain[firstNumber].Number < best.Line
                || (best.Known == 0 && best.Layout.Separator == ' ')
            )
        )
        {
            best = (0, 1, new(None, plain[firstNumber].Number - 1, [bare]), plain[firstNumber].Number);
        }

        var layout = best.Layout
            ?? throw new InputException(
                $"{file.Name}: found no header line followed by numbers"
                    + (rules.BareName is null ? "; a line must name the columns" : ", and no single column of numbers")
            );
        if (
            plain.Find(line => line.Number <= layout.Skipped && LooksLikeRow(line.Text, layout)) is
            { Text: not null } row
        )
        {
            throw new InputException(
                $"{file.Name}, line {row.Number}: '{Spelling.Shorten(row.Text)}' is neither a title nor a valid row; put # before it if it is a comment"
            );
        }

        return layout.Names.Length <= Limits.Columns
            ? layout
            : throw new InputException(
                $"{file.Name}, line {best.Line}: more than the limit of {Limits.Columns} columns"
            );
    }

    /// <summary>A cell such as #N/A or #DIV/0!, which is a missing value and no comment.</summary>
    [System.Text.RegularExpressions.GeneratedRegex("""^[\s"]*#(N/[AD]|NV|[A-Z/0]+[!?])([\s",;]|$)""")]
    private static partial System.Text.RegularExpressions.Regex SpreadsheetError();

    private static bool IsNumber(string cell) => NumberSpelling.Parse(cell) is not null;

    /// <summary>A line above the start that is all numbers, or nearly one, would be lost data if it were taken for a title.</summary>
    private static bool LooksLikeRow(string text, TableLayout layout) =>
        layout.Separator == None
            ? Content(text).TrimStart("+-.") is [>= '0' and <= '9', ..]
                && !text.Trim().Contains(' ', StringComparison.Ordinal)
                && text.Count(c => c is '-' or '/') < 2
                || Content(text) is "NaN" or "nan" or "NA" or "inf" or "-inf"
                || SpreadsheetError().IsMatch(text)
                || Split(text, ' ').All(IsNumber)
            : Split(text, layout.Separator).All(IsNumber);

    private static string[] Split(string line, char separator)
    {
        using var reader = Options(separator).FromText(line);
        List<string> cells = [];
        for (bool any = reader.MoveNext(); any; any = false)
        {
            for (int i = 0; i < reader.Current.ColCount; i++)
            {
                if (separator != ' ' || !reader.Current[i].Span.IsEmpty)
                {
                    cells.Add(
                        Content(reader.Current[i].Span).ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
                    );
                }
            }
        }

        return [.. cells];
    }
}

using System.Buffers;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace AcidSweep.Formats;

/// <summary>
/// What the lines and cells of CSV and its relatives look like, as people and their programs write them.
/// </summary>
internal static partial class DelimitedText
{
    /// <summary>
    /// The separator of a table with one column, in whose cells a comma is part of the number. The CSV reader needs
    /// some character, and no number has this one.
    /// </summary>
    public const char NoSeparator = '~';

    /// <summary>
    /// What a spreadsheet leaves of an empty row, with the end-of-file mark of DOS and a no-break space.
    /// </summary>
    private static readonly SearchValues<char> Filler = SearchValues.Create(" \t,;\"\u001A\u00A0");

    public static bool IsBlank(ReadOnlySpan<char> line) => !line.ContainsAnyExcept(Filler);

    /// <summary>Whether a line starts with #, % or //, even inside quotes that a spreadsheet has added.</summary>
    public static bool IsComment(ReadOnlySpan<char> line)
    {
        var start = line.TrimStart().TrimStart('"');
        return start is ['#' or '%', ..] or ['/', '/', ..] && !StartsWithSpreadsheetError(line);
    }

    /// <summary>Whether the first cell is one such as #N/A or #DIV/0!, a missing value and no comment.</summary>
    public static bool StartsWithSpreadsheetError(ReadOnlySpan<char> line) => SpreadsheetError().IsMatch(line);

    /// <summary>A cell without its padding and the quotes around it.</summary>
    public static ReadOnlySpan<char> Content(ReadOnlySpan<char> cell)
    {
        var trimmed = cell.Trim();
        return IsQuoted(trimmed) ? trimmed[1..^1].Trim() : trimmed;
    }

    public static bool IsQuoted(ReadOnlySpan<char> trimmedCell) => trimmedCell is ['"', .., '"'];

    /// <summary>The text that a cell's content stands for, in which a quote is written twice.</summary>
    public static string Unescape(ReadOnlySpan<char> content) =>
        content.ToString().Replace("\"\"", "\"", StringComparison.Ordinal);

    /// <summary>Whether a cell is only the nothing between two spaces of a run, which is one separator.</summary>
    public static bool IsPadding(ReadOnlySpan<char> cell, char separator) => separator == ' ' && cell.IsEmpty;

    /// <summary>Makes the CSV reader only cut rows and cells. Headers and widths are checked by its callers.</summary>
    public static SepReaderOptions ReaderOptions(char separator, bool parsesQuotes) =>
        new(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !parsesQuotes,
        };

    /// <summary>The texts of the cells in one line.</summary>
    public static string[] Split(string line, char separator)
    {
        using var reader = ReaderOptions(separator, parsesQuotes: true).FromText(line);
        if (!reader.MoveNext())
        {
            return [];
        }

        var row = reader.Current;
        List<string> cells = [];
        for (int i = 0; i < row.ColCount; i++)
        {
            var cell = row[i].Span;
            if (!IsPadding(cell, separator))
            {
                cells.Add(Unescape(Content(cell)));
            }
        }

        return [.. cells];
    }

    [GeneratedRegex("""^[\s"]*#(N/[AD]|NV|[A-Z/0]+[!?])([\s",;]|$)""")]
    private static partial Regex SpreadsheetError();
}

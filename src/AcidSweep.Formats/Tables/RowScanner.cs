using nietras.SeparatedValues;
using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>
/// Goes through the rows of a delimited table, past blank lines and comments. Every row that it passes on has exactly
/// one cell for each column. It notes the line of each, so that messages can point into the file.
/// </summary>
internal sealed class RowScanner(UserFile file, TableLayout layout) : ICellTable
{
    /// <summary>What spreadsheets in English and German call a row of sums.</summary>
    private static readonly string[] TotalLabels = ["TOTAL", "TOTALS", "SUM", "GRAND TOTAL", "SUMME", "GESAMT"];

    /// <summary>The length of "Grand Total:". No longer text can be such a label.</summary>
    private const int LongestTotalLabel = 12;

    /// <summary>Whether the latest row has one of those.</summary>
    private bool isAtTotal;

    /// <summary>Where the first row starts that has a line break within quotes.</summary>
    private int? firstRowOfManyLines;

    public string[] Names => layout.Names;

    public bool SuggestsDecimalComma => layout.Separator == ';';

    /// <summary>The line on which each row of the last scan starts, counted from 1.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>Whether a single column is known to be text, so that a cell such as #ff0000 is no comment.</summary>
    public bool IsColumnOfText { get; set; }

    /// <summary>
    /// Whether most columns will not be read. A row may then end early, and text at its end may hold separators.
    /// </summary>
    public bool IsLenient { get; init; }

    /// <summary>Whether a quote is a character like any other.</summary>
    public bool IgnoresQuotes { get; init; } = layout.Separator == NoSeparator;

    private int Width => layout.Names.Length;

    public void Scan(CellReader read, int mostRows = int.MaxValue)
    {
        Lines.Clear();
        using var text = file.Open();
        for (int i = 0; i < layout.SkippedLines; i++)
        {
            text.ReadLine();
        }

        try
        {
            ScanRows(text, read, mostRows);
        }
        catch (NotSupportedException)
        {
            // This is how the CSV reader says that a row has outgrown its buffer.
            int lastLine = Lines.LastOrDefault(layout.SkippedLines);
            throw new InputException($"{file.Name}, after line {lastLine}: a row is too long; is a quote left open?");
        }
    }

    public string PlaceOf(int row, int column)
    {
        string name = column < Width && Names[column].Length > 0 ? $" ('{Spelling.Shorten(Names[column])}')" : "";
        return $"{file.PlaceOf(Lines[row])}, column {column + 1}{name}";
    }

    /// <summary>Looks at the last row of the last scan.</summary>
    public void RefuseRowOfTotals()
    {
        if (isAtTotal && Lines.Count > 1)
        {
            throw new InputException(
                $"{file.PlaceOf(Lines[^1])}: the last row looks like a spreadsheet's total, not like data; "
                    + "remove it, or give it another label"
            );
        }
    }

    /// <summary>Two stray quotes, such as ditto marks, make one cell of all rows between them.</summary>
    public void NoteRowOfManyLines(Action<string> note)
    {
        if (firstRowOfManyLines is { } line)
        {
            note($"{file.PlaceOf(line)}: a quoted cell goes on over further lines, which count as no rows");
        }
    }

    /// <summary>Digits, signs and decimal marks all come before the letters.</summary>
    private static bool IsTotalLabel(ReadOnlySpan<char> content) =>
        content is [>= 'A', ..]
        && content.Length <= LongestTotalLabel
        && TotalLabels.Contains(content.TrimEnd(':').ToString(), StringComparer.OrdinalIgnoreCase);

    private static bool IsWords(ReadOnlySpan<char> content) =>
        content is [.., var last] && char.IsLetter(last) && Moment.Parse(content) is null;

    private static int CountLineBreaks(ReadOnlySpan<char> text) =>
        text.ContainsAny('\n', '\r') ? text.Count('\n') + text.Count('\r') - text.Count("\r\n") : 0;

    private void ScanRows(TextReader text, CellReader read, int mostRows)
    {
        using var reader = ReaderOptions(layout.Separator, parsesQuotes: !IgnoresQuotes).From(text);

        // The reader's own line numbers are one off on a first row that is no header.
        int line = layout.SkippedLines + 1;
        foreach (var row in reader)
        {
            // A stray quote in a comment swallows the next lines, so a row that spans lines is never passed over.
            int lineBreaks = CountLineBreaks(row.Span);
            firstRowOfManyLines ??= lineBreaks > 0 && !file.IsSheet ? line : null;
            if (lineBreaks > 0 || HoldsData(row.Span, row.ColCount))
            {
                Lines.Add(line);
                ReadRow(row, read);
            }

            if (Lines.Count == mostRows)
            {
                return;
            }

            line += file.IsSheet ? 1 : lineBreaks + 1;
        }
    }

    private bool HoldsData(ReadOnlySpan<char> row, int cellCount)
    {
        if (IsBlank(row))
        {
            // In a table of one column, this is how a missing value differs from a blank line.
            return Width == 1 && row is "\"\"";
        }

        if (IsComment(row))
        {
            // A row of the right width may just start with a label such as #3.
            return cellCount == Width
                && (cellCount > 1 || (IsColumnOfText && row is ['#', _, ..]))
                && !row.StartsWith("# ");
        }

        return true;
    }

    private void ReadRow(SepReader.Row row, CellReader read)
    {
        int column = 0;
        isAtTotal = false;
        for (int i = 0; i < row.ColCount; i++)
        {
            var cell = row[i].Span;
            if (cell.ContainsAny('\n', '\r') && !IsQuoted(cell.Trim()))
            {
                throw ErrorInLastRow(column, "a quote is left open");
            }

            var content = Content(cell);
            if (column < Width && !IsPadding(cell, layout.Separator))
            {
                isAtTotal |= IsTotalLabel(content);
                read(Lines.Count - 1, column, content);
                column++;
                if (IsLenient && column == Width && Width > 1 && IsWords(content))
                {
                    return;
                }
            }
            else if (!content.IsEmpty)
            {
                throw TooManyCells();
            }
        }

        FillRow(column, read);
    }

    /// <summary>
    /// A row may lack cells without a name, which a separator at the header's end gives it. Between spaces, there is no
    /// telling which cell it lacks.
    /// </summary>
    private void FillRow(int firstMissing, CellReader read)
    {
        for (int column = firstMissing; column < Width; column++)
        {
            if (IsLenient ? layout.Separator == ' ' : layout.Names[column].Length > 0)
            {
                throw ErrorInLastRow(column, $"the row has fewer cells than the header's {Width}");
            }

            read(Lines.Count - 1, column, []);
        }
    }

    private InputException TooManyCells()
    {
        string hint = layout.Separator == ',' ? "; is a comma inside a number or text without quotes?" : "";
        return ErrorInLastRow(Width, $"the row has more cells than the header's {Width}{hint}");
    }

    private InputException ErrorInLastRow(int column, string cause) =>
        new($"{PlaceOf(Lines.Count - 1, column)}: {cause}");
}

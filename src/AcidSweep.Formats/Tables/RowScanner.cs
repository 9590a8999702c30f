using nietras.SeparatedValues;
using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>Is given one cell, without its padding and the quotes around it.</summary>
internal delegate void CellReader(int column, ReadOnlySpan<char> content);

/// <summary>
/// Goes through the rows of a delimited table, past blank lines and comments. Every row that it passes on has exactly
/// one cell for each column. It notes the line of each, so that messages can point into the file.
/// </summary>
internal sealed class RowScanner(UserFile file, TableLayout layout)
{
    /// <summary>The line on which each row of the last scan starts, counted from 1.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>Whether a single column is known to be text, so that a cell such as #ff0000 is no comment.</summary>
    public bool IsColumnOfText { get; set; }

    private int Width => layout.Names.Length;

    /// <summary>Passes on every cell, row by row.</summary>
    public void Scan(CellReader read)
    {
        Lines.Clear();
        using var text = file.Open();
        for (int i = 0; i < layout.SkippedLines; i++)
        {
            text.ReadLine();
        }

        try
        {
            ScanRows(text, read);
        }
        catch (NotSupportedException)
        {
            // This is how the CSV reader says that a row has outgrown its buffer.
            int lastLine = Lines.LastOrDefault(layout.SkippedLines);
            throw new InputException($"{file.Name}, after line {lastLine}: a row is too long; is a quote left open?");
        }
    }

    /// <summary>An error at a cell of a row that has been scanned.</summary>
    public InputException Error(int row, int column, string cause)
    {
        string name = column < Width ? $" ('{layout.Names[column]}')" : "";
        return new InputException($"{file.Name}, line {Lines[row]}, column {column + 1}{name}: {cause}");
    }

    private static int CountLineBreaks(ReadOnlySpan<char> text) =>
        text.ContainsAny('\n', '\r') ? text.Count('\n') + text.Count('\r') - text.Count("\r\n") : 0;

    private void ScanRows(TextReader text, CellReader read)
    {
        using var reader = ReaderOptions(layout.Separator, parsesQuotes: layout.Separator != NoSeparator).From(text);

        // The reader's own line numbers are one off on a first row that is no header.
        int line = layout.SkippedLines + 1;
        foreach (var row in reader)
        {
            // A stray quote in a comment swallows the next lines, so a row that spans lines is never passed over.
            int lineBreaks = CountLineBreaks(row.Span);
            if (lineBreaks > 0 || HoldsData(row.Span, row.ColCount))
            {
                Lines.Add(line);
                ReadRow(row, read);
            }

            line += lineBreaks + 1;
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
                read(column, content);
                column++;
            }
            else if (!content.IsEmpty)
            {
                throw TooManyCells();
            }
        }

        FillRow(column, read);
    }

    /// <summary>A row may lack only cells without a name, which a separator at the header's end gives it.</summary>
    private void FillRow(int firstMissing, CellReader read)
    {
        for (int column = firstMissing; column < Width; column++)
        {
            if (layout.Names[column].Length > 0)
            {
                throw ErrorInLastRow(column, $"the row has fewer cells than the header's {Width}");
            }

            read(column, []);
        }
    }

    private InputException TooManyCells()
    {
        string hint = layout.Separator == ',' ? "; is a comma inside a number or text without quotes?" : "";
        return ErrorInLastRow(Width, $"the row has more cells than the header's {Width}{hint}");
    }

    private InputException ErrorInLastRow(int column, string cause) => Error(Lines.Count - 1, column, cause);
}

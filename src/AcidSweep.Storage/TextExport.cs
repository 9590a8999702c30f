using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using RowRun = (AcidSweep.Core.RowBuffer Rows, int Start, int End);

namespace AcidSweep.Storage;

/// <summary>Rows as CSV or JSON lines. Numbers are written with the fewest digits that read back exactly.</summary>
internal static class TextExport
{
    /// <summary>Room for any long, and for the 24 characters of the longest double.</summary>
    private const int MaxNumberLength = 32;

    private static readonly Notation CsvNotation = new(Null: "", CsvText.Escape);
    private static readonly Notation JsonNotation = new(Null: "null", JsonString);
    private static readonly Notation PlainNotation = new(Null: "", text => text);

    public static void Csv(TableSchema table, IEnumerable<RowRun> runs, TextWriter output)
    {
        var names = table.Columns.Select(column => CsvText.Escape(column.Name)).Prepend(TableSchema.Index);
        output.Write(string.Join(',', names) + "\n");
        foreach (var (rows, start, end) in runs)
        {
            for (int row = start; row < end; row++)
            {
                WriteNumber(rows.Indices[row], output);
                for (int column = 0; column < table.Columns.Count; column++)
                {
                    output.Write(',');
                    WriteCell(rows, row, column, CsvNotation, output);
                }

                output.Write('\n');
            }
        }
    }

    public static void JsonLines(TableSchema table, IEnumerable<RowRun> runs, TextWriter output)
    {
        const string LineStart = "{\"" + TableSchema.Index + "\":";
        string[] keys = [.. table.Columns.Select(column => $",{JsonString(column.Name)}:")];
        foreach (var (rows, start, end) in runs)
        {
            for (int row = start; row < end; row++)
            {
                output.Write(LineStart);
                WriteNumber(rows.Indices[row], output);
                for (int column = 0; column < keys.Length; column++)
                {
                    output.Write(keys[column]);
                    WriteCell(rows, row, column, JsonNotation, output);
                }

                output.Write("}\n");
            }
        }
    }

    /// <summary>One cell as a person reads it; empty for null.</summary>
    public static string Cell(RowBuffer rows, int row, int column)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        WriteCell(rows, row, column, PlainNotation, text);
        return text.ToString();
    }

    private static string JsonString(string text)
    {
        // Most text is a lower-case word, such as a status, which needs no encoder.
        if (!text.AsSpan().ContainsAnyExceptInRange('_', 'z'))
        {
            return $"\"{text}\"";
        }

        // Going through UTF-8 replaces a lone surrogate, which the encoder would refuse.
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        return $"\"{JsonEncodedText.Encode(utf8, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
    }

    private static void WriteCell(RowBuffer rows, int row, int column, Notation notation, TextWriter output)
    {
        var type = rows.Schema.Columns[column].Type;
        if (type == ColumnType.Text)
        {
            string? text = rows.Texts(column)[row];
            output.Write(text is null ? notation.Null : notation.Escape(text));
            return;
        }

        double value = rows.Numbers(column)[row];
        if (double.IsNaN(value))
        {
            output.Write(notation.Null);
        }
        else if (type == ColumnType.Flag)
        {
            output.Write(value != 0 ? "true" : "false");
        }
        else if (type == ColumnType.Integer)
        {
            WriteNumber(rows.IntegerAt(row, column), output);
        }
        else
        {
            WriteNumber(value, output);
        }
    }

    private static void WriteNumber<T>(T number, TextWriter output)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[MaxNumberLength];
        number.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        output.Write(digits[..length]);
    }

    /// <summary>How a format writes a null, and text.</summary>
    private sealed record Notation(string Null, Func<string, string> Escape);
}

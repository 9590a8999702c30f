using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace AcidSweep.Storage;

/// <summary>Rows as CSV or JSON lines. Numbers are written with the fewest digits that read back exactly.</summary>
internal static class TextExport
{
    private static readonly System.Buffers.SearchValues<char> Special = System.Buffers.SearchValues.Create(
        "=+-@\t\r,;\"\n＝＋－＠"
    );

    private static readonly System.Buffers.SearchValues<char> Separators = System.Buffers.SearchValues.Create(
        "\t\r,;\n"
    );

    public static void Csv(TableSchema table, IEnumerable<(RowBuffer Rows, int Start, int End)> runs, TextWriter output)
    {
        output.Write(
            string.Join(',', table.Columns.Select(column => CsvText(column.Name)).Prepend(TableSchema.Index)) + "\n"
        );
        foreach (var (rows, start, end) in runs)
        {
            for (int row = start; row < end; row++)
            {
                Write(rows.Indices[row], output);
                for (int column = 0; column < table.Columns.Count; column++)
                {
                    output.Write(',');
                    WriteCell(rows, row, column, "", CsvText, output);
                }

                output.Write('\n');
            }
        }
    }

    public static void JsonLines(
        TableSchema table,
        IEnumerable<(RowBuffer Rows, int Start, int End)> runs,
        TextWriter output
    )
    {
        string[] keys = [.. table.Columns.Select(column => $",{JsonText(column.Name)}:")];
        foreach (var (rows, start, end) in runs)
        {
            for (int row = start; row < end; row++)
            {
                output.Write("{\"index\":");
                Write(rows.Indices[row], output);
                for (int column = 0; column < keys.Length; column++)
                {
                    output.Write(keys[column]);
                    WriteCell(rows, row, column, "null", JsonText, output);
                }

                output.Write("}\n");
            }
        }
    }

    /// <summary>One cell as a person reads it; empty for null.</summary>
    public static string Cell(RowBuffer rows, int row, int column)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        WriteCell(rows, row, column, "", words => words, text);
        return text.ToString();
    }

    /// <summary>A leading apostrophe keeps a spreadsheet from taking text for a formula, also after a separator of its own choosing.</summary>
    internal static string CsvText(string text)
    {
        if (!text.AsSpan().ContainsAny(Special))
        {
            return text;
        }

        var safe = new System.Text.StringBuilder("\"");
        bool atStart = true;
        foreach (char c in text)
        {
            safe.Append(
                    atStart
                    && (
                        c is '=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠'
                        || (safe.Length == 1 && c is '\t' or '\r')
                    )
                        ? "'"
                        : ""
                )
                .Append(c, c == '"' ? 2 : 1);
            atStart = c is ';' or '\t' or '\r' or '\n' || (atStart && c is ' ' or '"');
        }

        return safe.Length == text.Length + 1 && !text.AsSpan().ContainsAny(Separators)
            ? text
            : safe.Append('"').ToString();
    }

    private static string JsonText(string text) =>
        text.AsSpan().ContainsAnyExceptInRange('_', 'z')
            ? $"\"{JsonEncodedText.Encode(System.Text.Encoding.UTF8.GetBytes(text), JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\""
            : $"\"{text}\"";

    private static void WriteCell(
        RowBuffer rows,
        int row,
        int column,
        string missing,
        Func<string, string> quote,
        TextWriter output
    )
    {
        var type = rows.Schema.Columns[column].Type;
        double value = type == ColumnType.Text ? 0 : rows.Numbers(column)[row];
        if (type == ColumnType.Text)
        {
            output.Write(rows.Texts(column)[row] is { } text ? quote(text) : missing);
        }
        else if (double.IsNaN(value) || type == ColumnType.Flag)
        {
            output.Write(
                double.IsNaN(value) ? missing
                : value != 0 ? "true"
                : "false"
            );
        }
        else
        {
            Write(value, output);
        }
    }

    private static void Write<T>(T number, TextWriter output)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[32];
        number.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        output.Write(digits[..length]);
    }
}

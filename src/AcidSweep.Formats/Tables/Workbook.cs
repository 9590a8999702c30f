using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace AcidSweep.Formats;

/// <summary>
/// Turns one sheet of a workbook into text with tabs, one line a row. Its titles, units and labels are then found as
/// those of any other table are.
/// </summary>
internal static class Workbook
{
    /// <summary>Whether it starts as a ZIP archive (.xlsx, .ods) or a compound file (.xls) does.</summary>
    public static bool IsOne(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet with a name, or else the first that is visible and has a number or a date.</summary>
    public static UserFile SheetAsText(UserFile file, string? wanted, Action<string> note)
    {
        try
        {
            return ReadSheet(file, wanted, note);
        }
        catch (Exception error) when (error is not InputException)
        {
            // A damaged file can make the library throw anything.
            throw new InputException(
                $"{file.Name}: not a readable .xlsx workbook; save it without a password, or as CSV ({error.Message})"
            );
        }
    }

    private static UserFile ReadSheet(UserFile file, string? wanted, Action<string> note)
    {
        // The library looks up Windows-1252 even where it has no use for it.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateOpenXmlReader(FailedCells.AsText(file));
        List<string> names = [];
        Sheet? chosen = null;
        Sheet? firstOfText = null;
        do
        {
            names.Add(reader.Name);
            bool mayBeIt = wanted is null
                ? chosen is null && reader.VisibleState is null or "visible"
                : reader.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
            if (mayBeIt && new Sheet(reader, file.Name) is { HasCells: true } sheet)
            {
                chosen = sheet.HasNumbers ? sheet : chosen;
                firstOfText ??= sheet;
            }
        } while (reader.NextResult());

        chosen ??= firstOfText ?? throw new InputException($"{file.Name}: {WhyNoSheet(wanted, names)}");
        if (wanted is null && names.Count > 1)
        {
            string others = Spelling.Shorten(string.Join(", ", names.Where(name => name != chosen.Name)));
            note($"{file.Name}: read the sheet '{chosen.Name}'; \"{FileHints.SheetKey}\" chooses another ({others})");
        }

        return new($"{file.Name}, sheet '{chosen.Name}'", chosen.ToBytes()) { IsSheet = true };
    }

    private static string WhyNoSheet(string? wanted, List<string> names)
    {
        if (wanted is null)
        {
            return "no visible sheet has any cells";
        }

        return names.Contains(wanted, StringComparer.OrdinalIgnoreCase)
            ? $"the sheet '{wanted}' is empty"
            : Spelling.Unknown("sheet", wanted, names);
    }

    /// <summary>The rows of the sheet that a reader is at.</summary>
    private sealed class Sheet
    {
        private readonly List<(string Text, int Cells)> rows = [];
        private readonly string fileName;
        private int width;
        private long characters;

        public Sheet(IExcelDataReader reader, string fileName)
        {
            this.fileName = fileName;
            Name = reader.Name;

            // One column more than a table may have is enough to refuse it.
            var cells = new string[Math.Min(reader.FieldCount, Limits.Columns + 1)];
            while (reader.Read())
            {
                for (int column = 0; column < cells.Length; column++)
                {
                    cells[column] = TextOf(reader, column);
                }

                int used = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
                rows.Add((string.Join('\t', cells, 0, used), used));
                width = Math.Max(width, used);
                characters += rows[^1].Text.Length;
                RequireWithinLimit();
            }
        }

        public string Name { get; }

        public bool HasCells => width > 0;

        public bool HasNumbers { get; private set; }

        public byte[] ToBytes()
        {
            var text = new StringBuilder();
            foreach (var (row, cells) in rows)
            {
                text.Append(row).Append('\t', cells == 0 ? 0 : width - cells).Append('\n');
            }

            return Encoding.UTF8.GetBytes(text.ToString());
        }

        private static string Quoted(string text) =>
            text.AsSpan().ContainsAny("\t\r\n\"")
                ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : text;

        /// <summary>A time without a date is stored on day 0, under either of a workbook's two calendars.</summary>
        private static bool IsTimeOfDay(DateTime moment) =>
            moment is { Year: 1899, Month: 12, Day: >= 30 } or { Year: 1904, DayOfYear: 1 };

        /// <summary>A cell holds a fraction of a day, which is meant to the millisecond.</summary>
        private static string ClockText(TimeSpan stored)
        {
            var span = TimeSpan.FromMilliseconds((long)Math.Round(stored.TotalMilliseconds));
            string sign = span < TimeSpan.Zero ? "-" : "";
            return Invariant($"{sign}{(long)span.Duration().TotalHours}:{span:mm\\:ss\\.fff}");
        }

        /// <summary>One far cell, or one long text that many share, makes a small sheet a large table.</summary>
        private void RequireWithinLimit()
        {
            if (characters + ((long)rows.Count * (width + 1)) > Limits.DataBytes / sizeof(char))
            {
                throw new InputException($"{fileName}: the sheet '{Name}' is too large; save it as CSV or Parquet");
            }
        }

        private string TextOf(IExcelDataReader reader, int column)
        {
            object? value = reader.GetValue(column);
            HasNumbers |= value is not (null or string or bool);
            return value switch
            {
                null => "",
                string text => Quoted(text),
                bool flag => flag ? "true" : "false",
                DateTime moment when IsTimeOfDay(moment) => ClockText(moment.TimeOfDay),
                DateTime moment => Moment.Write(moment),
                TimeSpan span => ClockText(span),
                _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
            };
        }
    }
}

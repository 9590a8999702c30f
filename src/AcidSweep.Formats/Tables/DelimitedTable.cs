using nietras.SeparatedValues;

namespace AcidSweep.Formats;

/// <summary>Reads CSV and its relatives. The decimal mark is decided for the whole file, and nothing doubtful is guessed.</summary>
internal sealed class DelimitedTable
{
    private readonly UserFile file;
    private readonly TableLayout layout;
    private readonly List<int> lines = [];

    private DelimitedTable(UserFile file, TableLayout layout) => (this.file, this.layout) = (file, layout);

    private delegate void CellReader(int column, ReadOnlySpan<char> content);

    public static DataTable Read(UserFile file, TableRules rules) =>
        new DelimitedTable(file, TableLayout.Find(file, rules)).Read(rules);

    private DataTable Read(TableRules rules)
    {
        string[] names = layout.Names;
        string? lastLabel = null;
        var cells = names.Select(_ => new NumberCells()).ToArray();
        Scan(
            (column, content) =>
            {
                cells[column].Add(content);
                lastLabel =
                    content is [>= 'A', ..] and { Length: < 13 } ? content.ToString()
                    : column == 0 ? null
                    : lastLabel;
            }
        );
        int[] kept =
        [
            .. Enumerable
                .Range(0, names.Length)
                .Where(i => !(rules.IsRowName(names[i]) && (i == 0 || cells[i].Empty == lines.Count))),
        ];
        if (kept.FirstOrDefault(i => names[i].Length == 0, -1) is >= 0 and var unnamed)
        {
            throw new InputException(
                $"{file.Name}, line {layout.Skipped}, column {unnamed + 1}: the column has no name"
            );
        }

        int[] strict =
        [
            .. kept.Where(i =>
                rules.Known.Contains(names[i])
                || (rules.AllMatter && cells[i].Numbers >= Math.Max(1, lines.Count - cells[i].Numbers - cells[i].Empty))
            ),
        ];
        foreach (int i in strict)
        {
            if (cells[i].FirstFault is var (row, text))
            {
                throw Error(
                    row,
                    i,
                    text.Length == 0 ? "the cell is empty" : $"'{Spelling.Shorten(text)}' is not a finite number"
                );
            }
        }

        // Another column is carried as numbers only if that loses nothing.
        char mark = DecimalMark(strict, cells);
        var texts = new List<string?>?[names.Length];
        foreach (
            int i in kept.Except(strict)
                .Where(i => cells[i].FirstFault is not null || cells[i].Padded || !cells[i].Agrees(mark))
        )
        {
            texts[i] = new(lines.Count);
        }

        if (texts.Any(column => column is not null))
        {
            Scan(
                (column, content) =>
                    texts[column]
                        ?.Add(
                            content.IsEmpty
                                ? null
                                : content
                                    .ToString()
                                    .Replace("\"\"", "\"", StringComparison.Ordinal)
                                    .ReplaceLineEndings("\n")
                        )
            );
        }

        if (
            lines.Count > 1
            && lastLabel?.ToUpperInvariant().TrimEnd(':')
                is "TOTAL"
                    or "TOTALS"
                    or "SUM"
                    or "GRAND TOTAL"
                    or "SUMME"
                    or "GESAMT"
        )
        {
            throw new InputException(
                $"{file.Name}, line {lines[^1]}: the last row looks like a spreadsheet's total, not a point; remove it, or give it another label"
            );
        }

        var (name, rows) = (file.Name, lines);
        return new(
            [.. kept.Select(i => new DataColumn(names[i], texts[i] is null ? cells[i].Values(mark) : null, texts[i]))],
            rows.Count,
            row => $"{name}, line {rows[row]}"
        );
    }

    private char DecimalMark(int[] columns, NumberCells[] cells)
    {
        var point = Earliest(column => column.FirstPoint);
        var comma = Earliest(column => column.FirstComma);
        if (point is not null && comma is not null)
        {
            var (first, second) =
                point.Value.Cell.Row <= comma.Value.Cell.Row ? (point.Value, comma.Value) : (comma.Value, point.Value);
            throw Error(
                second.Cell.Row,
                second.Column,
                $"'{second.Cell.Text}' has another decimal mark than '{first.Cell.Text}' on line {lines[first.Cell.Row]}"
            );
        }

        // Semicolons suggest a decimal comma, so that 1.234 is doubtful there too.
        if (
            point is null
            && comma is null
            && (
                Earliest(column => column.FirstDoubtfulComma)
                ?? (layout.Separator == ';' ? Earliest(column => column.FirstDoubtfulPoint) : null)
            )
                is var (at, cell)
        )
        {
            string digits = string.Concat(cell.Text.Where(c => c is not ('.' or ',')));
            throw Error(
                cell.Row,
                at,
                $"'{cell.Text}' is ambiguous, and no other number shows the decimal mark; write {digits}, or {cell.Text}0 if it is a fraction"
            );
        }

        return comma is null ? '.' : ',';

        (int Column, (int Row, string Text) Cell)? Earliest(Func<NumberCells, (int Row, string Text)?> find) =>
            columns
                .Where(i => find(cells[i]) is not null)
                .Select(i => ((int, (int Row, string))?)(i, find(cells[i])!.Value))
                .MinBy(found => found!.Value.Item2.Row);
    }

    private void Scan(CellReader read)
    {
        lines.Clear();
        using var text = file.Open();
        for (int i = 0; i < layout.Skipped; i++)
        {
            text.ReadLine();
        }

        try
        {
            using var reader = TableLayout
                .Options(layout.Separator, quotes: layout.Separator != TableLayout.None)
                .From(text);
            int line = layout.Skipped + 1;
            foreach (var row in reader)
            {
                // Sep's own line numbers are one off on a first row that is no header.
                int breaks = row.Span.ContainsAny('\n', '\r')
                    ? row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n")
                    : 0;
                bool comment =
                    TableLayout.IsComment(row.Span)
                    && (row.ColCount != layout.Names.Length || row.ColCount == 1 || row.Span is ['#', ' ', ..]);
                if (
                    breaks > 0
                    || (!comment && !TableLayout.IsBlank(row.Span))
                    || (layout.Names.Length == 1 && row.Span is "\"\"")
                )
                {
                    lines.Add(line);
                    ReadRow(row, read);
                }

                line += breaks + 1;
            }
        }
        catch (NotSupportedException)
        {
            throw new InputException(
                $"{file.Name}, after line {lines.LastOrDefault(layout.Skipped)}: a row is too long; is a quote left open?"
            );
        }
    }

    private void ReadRow(SepReader.Row row, CellReader read)
    {
        int column = 0,
            width = layout.Names.Length;
        for (int i = 0; i < row.ColCount; i++)
        {
            var cell = row[i].Span;
            if (cell.ContainsAny('\n', '\r') && cell.Trim() is not ['"', .., '"'])
            {
                throw Error(lines.Count - 1, column, "a quote is left open");
            }

            if (column < width && (layout.Separator != ' ' || !cell.IsEmpty))
            {
                read(column++, TableLayout.Content(cell));
            }
            else if (!TableLayout.Content(cell).IsEmpty)
            {
                throw Error(
                    lines.Count - 1,
                    column,
                    $"the row has more cells than the header's {width}"
                        + (layout.Separator == ',' ? "; is a comma inside a number or text without quotes?" : "")
                );
            }
        }

        for (; column < width; column++)
        {
            read(
                column,
                layout.Names[column].Length == 0
                    ? []
                    : throw Error(lines.Count - 1, column, $"the row has fewer cells than the header's {width}")
            );
        }
    }

    private InputException Error(int row, int column, string cause) =>
        new(
            $"{file.Name}, line {lines[row]}, column {column + 1}{(column < layout.Names.Length ? $" ('{layout.Names[column]}')" : "")}: {cause}"
        );
}

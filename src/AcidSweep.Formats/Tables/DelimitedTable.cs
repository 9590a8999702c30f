using System.Globalization;
using System.Numerics;

namespace AcidSweep.Formats;

/// <summary>
/// Reads CSV and its relatives. The decimal mark is decided for the whole file, and nothing doubtful is guessed. A
/// first scan reads every column as numbers. Only if some must be kept as text is there a second, so that a large table
/// of numbers never becomes strings.
/// </summary>
internal sealed class DelimitedTable
{
    /// <summary>What spreadsheets in English and German call a row of sums.</summary>
    private static readonly string[] TotalLabels = ["TOTAL", "TOTALS", "SUM", "GRAND TOTAL", "SUMME", "GESAMT"];

    /// <summary>The length of "Grand Total:". No longer text needs to be kept as a label.</summary>
    private const int LongestTotalLabel = 12;

    private readonly string fileName;
    private readonly TableRules rules;
    private readonly TableLayout layout;
    private readonly RowScanner scanner;
    private readonly NumberCells[] cells;

    /// <summary>The last short word in the latest row, if it has one.</summary>
    private string? lastLabel;

    private DelimitedTable(UserFile file, TableRules rules)
    {
        fileName = file.Name;
        this.rules = rules;
        layout = LayoutFinder.Find(file, rules);
        scanner = new RowScanner(file, layout);
        cells = [.. layout.Names.Select((_, column) => new NumberCells(column))];
    }

    public static DataTable Read(UserFile file, TableRules rules) => new DelimitedTable(file, rules).Read();

    /// <summary>It is static so that the table, which keeps the result, does not keep the file's bytes too.</summary>
    private static Func<int, string> PlaceNamer(string fileName, List<int> lines) =>
        row => $"{fileName}, line {lines[row]}";

    private DataTable Read()
    {
        scanner.Scan(ReadAsNumber);
        int[] kept = [.. Enumerable.Range(0, cells.Length).Where(column => !HoldsRowNames(column))];
        RequireNames(kept);

        int[] numeric = Array.FindAll(kept, MustHoldNumbers);
        RequireNumbers(numeric);
        char mark = DecideDecimalMark(numeric);

        // Any other column is carried as numbers only if that loses nothing.
        int[] textual =
        [
            .. kept.Except(numeric).Where(column => IsDeclaredText(column) || !cells[column].IsLosslessWith(mark)),
        ];
        scanner.IsColumnOfText = rules.AllMatter && textual.Length == cells.Length && !cells[0].IsAllFlags;
        var texts = ReadTexts([.. textual, .. numeric.Where(MayLoseDigits)]);
        RefuseRowOfTotals();

        List<DataColumn> columns = [];
        foreach (int column in kept)
        {
            var numbers = textual.Contains(column) ? null : cells[column].TakeValues(mark);
            var type = IsDeclaredText(column) ? ColumnType.Text : TypeOf(column, texts[column]);
            var exact = type == ColumnType.Number ? null : texts[column];
            columns.Add(new(layout.Names[column], numbers, exact) { Type = type, IsTypeInferred = true });
        }

        return new DataTable(columns, scanner.Lines.Count, PlaceNamer(fileName, scanner.Lines));
    }

    private void ReadAsNumber(int column, ReadOnlySpan<char> content)
    {
        cells[column].Add(content);

        // Digits, signs and decimal marks all come before the letters.
        bool isShortWord = content.Length <= LongestTotalLabel && content is [>= 'A', ..];
        if (isShortWord)
        {
            lastLabel = content.ToString();
        }
        else if (column == 0)
        {
            lastLabel = null;
        }
    }

    /// <summary>Row names come first. An empty column with such a header, or with none, is dropped anywhere.</summary>
    private bool HoldsRowNames(int column) =>
        rules.IsRowName(layout.Names[column]) && (column == 0 || cells[column].IsAllEmpty);

    private bool MustHoldNumbers(int column) =>
        (IsKnown(column) && !(rules.ReadsTypes && cells[column].IsAllFlags))
        || (rules.AllMatter && cells[column].IsMostlyNumbers && !IsDeclaredText(column));

    private bool IsDeclaredText(int column) => rules.Textual.Contains(layout.Names[column]) && !IsKnown(column);

    private bool IsKnown(int column) => rules.Known.Contains(layout.Names[column]);

    private bool MayLoseDigits(int column) =>
        rules.ReadsTypes && cells[column] is { HasIdentifiers: true, HasOnlyDigits: true };

    /// <summary>A column's type, from its cells as text where numbers may have lost something.</summary>
    private ColumnType TypeOf(int column, List<string?>? texts)
    {
        if (texts is null)
        {
            return cells[column].HasOnlyDigits ? ColumnType.Integer : ColumnType.Number;
        }

        if (cells[column].IsAllFlags)
        {
            return ColumnType.Flag;
        }

        // 007 is a label, unless something computes with it.
        bool isKnown = IsKnown(column);
        if (
            texts.All(text =>
                long.TryParse(text, CultureInfo.InvariantCulture, out long read)
                && (isKnown || Invariant($"{read}") == text)
            )
        )
        {
            return ColumnType.Integer;
        }

        bool areRound =
            isKnown
            && texts.All(text => TypedValue.SurvivesAsDouble(BigInteger.Parse(text!, CultureInfo.InvariantCulture)));
        return areRound ? ColumnType.Number : ColumnType.Text;
    }

    private void RequireNames(int[] columns)
    {
        foreach (int column in columns)
        {
            if (layout.Names[column].Length == 0)
            {
                throw new InputException(
                    $"{fileName}, line {layout.SkippedLines}, column {column + 1}: the column has no name"
                );
            }
        }
    }

    private void RequireNumbers(int[] columns)
    {
        foreach (int column in columns)
        {
            if (cells[column].FirstFault is { } fault)
            {
                bool isEmpty = fault.Text.Length == 0;
                string cause = isEmpty
                    ? "the cell is empty"
                    : $"'{Spelling.Shorten(fault.Text)}' is not a finite number";
                throw Error(fault, IsKnown(column) ? cause : $"{cause}; {HowToDeclareText(column)}");
            }

            if (rules is { ReadsTypes: true, AllMatter: true } && cells[column].RoundedAmongReals is { } rounded)
            {
                string cause = $"{Spelling.Shorten(rounded.Text)} would be rounded, as the column has real numbers";
                throw Error(rounded, $"{cause}; write it with a point, or {HowToDeclareText(column)}");
            }
        }
    }

    private string HowToDeclareText(int column) =>
        $"if the column is text, give the design \"types\": {{\"{layout.Names[column]}\": \"text\"}}";

    /// <summary>The mark that these columns show. They may not show both, nor leave a number's value open.</summary>
    private char DecideDecimalMark(int[] columns)
    {
        var point = Earliest(columns, column => column.FirstPoint);
        var comma = Earliest(columns, column => column.FirstComma);
        if (point is not null && comma is not null)
        {
            throw point.Row <= comma.Row ? MixedMarks(point, comma) : MixedMarks(comma, point);
        }

        if (point is null && comma is null)
        {
            RefuseDoubtfulNumbers(columns);
        }

        return comma is null ? '.' : ',';
    }

    private void RefuseDoubtfulNumbers(int[] columns)
    {
        var doubtful = Earliest(columns, column => column.FirstDoubtfulComma);

        // Semicolons suggest a decimal comma, so that 1.234 is doubtful there too.
        if (layout.Separator == ';')
        {
            doubtful ??= Earliest(columns, column => column.FirstDoubtfulPoint);
        }

        if (doubtful is not null)
        {
            string digits = string.Concat(doubtful.Text.Where(c => c is not ('.' or ',')));
            throw Error(
                doubtful,
                $"'{doubtful.Text}' is ambiguous, and no other number shows the decimal mark; "
                    + $"write {digits}, or {doubtful.Text}0 if it is a fraction"
            );
        }
    }

    private QuotedCell? Earliest(int[] columns, Func<NumberCells, QuotedCell?> firstOfKind) =>
        columns.Select(column => firstOfKind(cells[column])).OfType<QuotedCell>().MinBy(cell => cell.Row);

    /// <summary>The cells of these columns as text, by column. The other columns' entries are null.</summary>
    private List<string?>?[] ReadTexts(int[] columns)
    {
        var texts = new List<string?>?[cells.Length];
        foreach (int column in columns)
        {
            texts[column] = new List<string?>(scanner.Lines.Count);
        }

        if (columns.Length > 0)
        {
            scanner.Scan((column, content) => texts[column]?.Add(TextOf(content)));
        }

        return texts;

        static string? TextOf(ReadOnlySpan<char> content) =>
            content.IsEmpty ? null : DelimitedText.Unescape(content).ReplaceLineEndings("\n");
    }

    private void RefuseRowOfTotals()
    {
        bool isTotal = lastLabel is not null && TotalLabels.Contains(lastLabel.ToUpperInvariant().TrimEnd(':'));
        if (isTotal && scanner.Lines.Count > 1)
        {
            throw new InputException(
                $"{fileName}, line {scanner.Lines[^1]}: the last row looks like a spreadsheet's total, not a point; "
                    + "remove it, or give it another label"
            );
        }
    }

    private InputException MixedMarks(QuotedCell first, QuotedCell second) =>
        Error(
            second,
            $"'{second.Text}' has another decimal mark than '{first.Text}' on line {scanner.Lines[first.Row]}"
        );

    private InputException Error(QuotedCell cell, string cause) => scanner.Error(cell.Row, cell.Column, cause);
}

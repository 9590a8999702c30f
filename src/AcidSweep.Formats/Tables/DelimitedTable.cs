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
    private readonly UserFile file;
    private readonly TableRules rules;
    private readonly TableLayout layout;
    private readonly RowScanner scanner;
    private readonly NumberCells[] cells;

    private DelimitedTable(UserFile file, TableRules rules)
    {
        this.file = file;
        this.rules = rules;
        layout = new PointsLayoutFinder(file, rules).Find(rules.Note);
        scanner = new RowScanner(file, layout);
        cells = [.. layout.Names.Select((_, column) => new NumberCells(column))];
    }

    public static DataTable Read(UserFile file, TableRules rules) => new DelimitedTable(file, rules).Read();

    /// <summary>It is static so that the table, which keeps the result, does not keep the file's bytes too.</summary>
    private static Func<int, string> PlaceNamer(string fileName, bool isSheet, List<int> lines) =>
        row => UserFile.PlaceOf(fileName, isSheet, lines[row]);

    private DataTable Read()
    {
        scanner.Scan((row, column, content) => cells[column].Add(row, content));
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
        scanner.RefuseRowOfTotals();
        NoteUnitsInHeaders();

        List<DataColumn> columns = [];
        foreach (int column in kept)
        {
            var numbers = textual.Contains(column) ? null : cells[column].TakeValues(mark);
            var type = IsDeclaredText(column) ? ColumnType.Text : TypeOf(column, texts[column]);
            var exact = type == ColumnType.Number ? null : texts[column];
            columns.Add(new(layout.Names[column], numbers, exact) { Type = type, IsTypeInferred = true });
        }

        return new DataTable(columns, scanner.Lines.Count, PlaceNamer(file.Name, file.IsSheet, scanner.Lines));
    }

    /// <summary>The reader has matched each of these to a parameter, and that is worth a word.</summary>
    private void NoteUnitsInHeaders()
    {
        var matched = layout.Headers.Where(
            (header, column) => UnitText.Split(header) is not null && header != layout.Names[column]
        );
        if (string.Join("', '", matched) is { Length: > 0 } headers)
        {
            rules.Note($"{file.Name}: the unit is left off '{Spelling.Shorten(headers)}'; no number is converted");
        }
    }

    /// <summary>Row names come first. An empty column with such a header, or with none, is dropped anywhere.</summary>
    private bool HoldsRowNames(int column) =>
        rules.IsRowName(layout.Names[column]) && (column == 0 || cells[column].IsAllEmpty);

    private bool MustHoldNumbers(int column) =>
        (IsKnown(column) && !cells[column].IsAllFlags)
        || (rules.AllMatter && cells[column].IsMostlyNumbers && !IsDeclaredText(column));

    /// <summary>A sheet declares it too: no true number in one is written as a label is.</summary>
    private bool IsDeclaredText(int column) =>
        (rules.Textual.Contains(layout.Names[column]) || (file.IsSheet && cells[column].HasLabels)) && !IsKnown(column);

    private bool IsKnown(int column) => rules.Known.Contains(layout.Names[column]);

    private bool MayLoseDigits(int column) => cells[column] is { HasIdentifiers: true, HasOnlyDigits: true };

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
                    $"{file.PlaceOf(layout.HeaderLine)}, column {column + 1}: the column has no name"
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
                throw fault.Error(scanner, IsKnown(column) ? cause : $"{cause}; {HowToDeclareText(column)}");
            }

            if (rules.AllMatter && cells[column].RoundedAmongReals is { } rounded)
            {
                string cause = $"{Spelling.Shorten(rounded.Text)} would be rounded, as the column has real numbers";
                throw rounded.Error(scanner, $"{cause}; write it with a point, or {HowToDeclareText(column)}");
            }
        }
    }

    private string HowToDeclareText(int column) =>
        $"if the column is text, give the design \"types\": {{\"{layout.Names[column]}\": \"text\"}}";

    private char DecideDecimalMark(int[] columns)
    {
        var numbers = Array.ConvertAll(columns, column => cells[column]);
        if (file.IsSheet)
        {
            DecimalMark.RefuseCommasInSheet(scanner, numbers);
        }

        return DecimalMark.Decide(scanner, numbers);
    }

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
            scanner.Scan((_, column, content) => texts[column]?.Add(TextOf(content)));
        }

        return texts;

        static string? TextOf(ReadOnlySpan<char> content) =>
            content.IsEmpty ? null : DelimitedText.Unescape(content).ReplaceLineEndings("\n");
    }
}

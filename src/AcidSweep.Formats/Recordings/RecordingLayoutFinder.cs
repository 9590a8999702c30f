using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>Finds the layout of a recording, whose values may be dates and which needs no header.</summary>
internal sealed class RecordingLayoutFinder(UserFile file, RecordingKeys keys) : LayoutFinder(file)
{
    public const string RowsHint = "if each line has the times of one trial, add \"layout\": \"rows\"";

    /// <summary>So many rows, or digits, make it unlikely that decimal fractions have a pattern by chance.</summary>
    private const int RowsOfPattern = 6;
    private const int DigitsOfPattern = 5;

    private bool hasKnownHeader;

    protected override TableLayout Choose(Header? best)
    {
        var column = BareColumn();
        bool isBelowValues = column is not null && column.SkippedLines + 1 < best?.Layout.HeaderLine;
        bool isOnlyATitle = column is not null && best is { KnownCount: 0, Layout.Separator: ' ' };
        var header = isBelowValues || isOnlyATitle ? null : best;
        hasKnownHeader = header?.KnownCount > 0;
        var layout = header?.Layout ?? column ?? BareTable() ?? NoRows();
        return layout.Separator == NoSeparator && !hasKnownHeader ? AsSeveralColumns(layout) ?? layout : layout;
    }

    /// <summary>pandas calls a column without a name 0.</summary>
    protected override string[] NamesOf(string[] headers) => headers is ["", "0"] ? ["", "time"] : headers;

    /// <summary>A title such as "Spike times" has a usual name too, so that counts only over rows which fit.</summary>
    protected override int CountKnown(string[] names, bool fitsFirstRow)
    {
        int weakestRank = fitsFirstRow || names.Length > 1 ? ColumnNames.NoTime - 1 : 1;
        var asked = keys.NamedColumns.SelectMany(wanted => ColumnNames.Matching(names, wanted));
        return Enumerable.Range(0, names.Length).Where(i => IsUsual(names[i])).Union(asked).Count();

        bool IsUsual(string name) =>
            ColumnNames.TimeRank(name) <= weakestRank
            || (keys.Intervals && name.All(char.IsLetter) && ColumnNames.IsOfIntervals(name));
    }

    /// <summary>A title with a comma over 0,5 would pass for a header of two columns, if one row were enough.</summary>
    protected override bool Heads(Candidate header, bool fitsFirstRow, int knownCount) =>
        fitsFirstRow && (knownCount > 0 || header.Rows.All(row => row.Length == header.Rows[0].Length));

    protected override bool IsValue(string cell) => IsNumber(cell) || Moment.Parse(cell) is not null;

    /// <summary>
    /// Without a header that is plainly one, a line that is half like the rows is a row with a fault.
    /// </summary>
    protected override bool LooksLikeRow(string text, TableLayout layout)
    {
        if (hasKnownHeader || RowsBelow(layout).FirstOrDefault() is not { } first)
        {
            return base.LooksLikeRow(text, layout);
        }

        string[] cells = Split(text, layout.Separator);
        bool isHalfLike = layout.Separator switch
        {
            NoSeparator => !IsNumber(Content(first).ToString()) && Content(text) is [>= '0' and <= '9', ..],
            ' ' => cells.Length == layout.Names.Length && IsValue(cells[0]),
            _ => cells.Length == layout.Names.Length
                && cells.Any(cell => IsValue(cell) || LooksLikeMistypedNumber(cell)),
        };
        return isHalfLike || base.LooksLikeRow(text, layout);
    }

    /// <summary>
    /// Whether rows such as 1,25 are two integers rather than one fraction. They are if the second has a pattern that
    /// decimal digits have not: it rises throughout, takes few values, or ends in a 0 that could have been left off.
    /// </summary>
    private static bool AreIntegerPairs(string[][] rows)
    {
        string[] ends = Array.ConvertAll(rows, row => row[1]);
        if (ends.Any(digits => digits is ['0', _, ..] || digits.AsSpan().ContainsAny('e', 'E')))
        {
            return false;
        }

        var ordered = ends.OrderBy(digits => digits.Length).ThenBy(digits => digits, StringComparer.Ordinal);
        bool isLong =
            rows.Length >= RowsOfPattern || (rows.Length > 1 && ends.All(digits => digits.Length >= DigitsOfPattern));
        bool hasFewValues = rows.Length >= RowsOfPattern * ends.Distinct().Count();
        bool hasNeedlessZero =
            ends.DistinctBy(digits => digits.Length).Count() > 1 && ends.Any(digits => digits is [_, .., '0']);
        return (isLong && ordered.SequenceEqual(ends)) || hasFewValues || hasNeedlessZero;
    }

    private static TableLayout Unnamed(char separator, int firstLine, int width) =>
        new(separator, SkippedLines: firstLine - 1, [.. Enumerable.Repeat("", width)]);

    private IEnumerable<string> RowsBelow(TableLayout layout) =>
        PlainLines.Where(line => line.Number > layout.SkippedLines).Select(line => line.Text);

    /// <summary>
    /// One value a line, from the first that is of the last one's sort: a date above numbers is a title.
    /// </summary>
    private TableLayout? BareColumn()
    {
        var values = PlainLines.FindAll(line => IsValue(Content(line.Text).ToString()));
        if (values.Count == 0)
        {
            return null;
        }

        int firstLine = values.First(line => HoldsNumber(line) == HoldsNumber(values[^1])).Number;
        bool areMost = 2 * values.Count >= PlainLines.Count(line => line.Number >= firstLine);
        return areMost ? Unnamed(NoSeparator, firstLine, width: 1) : null;

        static bool HoldsNumber(Line line) => NumberSpelling.Parse(Content(line.Text)) is not null;
    }

    /// <summary>Several columns, from the first line that has values wherever the last has.</summary>
    private TableLayout? BareTable()
    {
        foreach (char separator in Separators.Skip(1))
        {
            var split = PlainLines.Select(line => (line.Number, Cells: Split(line.Text, separator)));
            var rows = split.Where(row => row.Cells.Length > 1 && row.Cells.Any(IsValue)).ToList();
            if (rows is not [.., var last])
            {
                continue;
            }

            if (rows.Where(row => row.Cells.All(IsValue)).DistinctBy(row => row.Cells.Length).Count() > 1)
            {
                throw new InputException($"{File.Name}: the lines have different numbers of cells; {RowsHint}");
            }

            int firstLine = rows.First(row => IsLike(row.Cells, last.Cells)).Number;
            return Unnamed(separator, firstLine, last.Cells.Length);
        }

        return null;

        bool IsLike(string[] row, string[] other) =>
            row.Length == other.Length
            && row.Zip(other).All(pair => pair.First == "" || IsValue(pair.First) || !IsValue(pair.Second));
    }

    /// <summary>A file with nothing in it is a trial in which nothing happened.</summary>
    private TableLayout NoRows() =>
        PlainLines.Count == 0
            ? Unnamed(NoSeparator, firstLine: 1, width: 1)
            : throw LineError(
                PlainLines[^1].Number,
                $"'{Spelling.Shorten(PlainLines[^1].Text)}' has no time, nor has any line above it; {TimeCells.Forms}"
            );

    /// <summary>
    /// Commas and spaces also stand within numbers. If every row has as many, they may separate columns.
    /// </summary>
    private TableLayout? AsSeveralColumns(TableLayout single)
    {
        foreach (char separator in Separators.Intersect([',', ' ']))
        {
            string[][] rows = [.. RowsBelow(single).Select(text => Split(text, separator))];
            int width = rows.FirstOrDefault([]).Length;
            bool isRectangle = width > 1 && rows.All(row => row.Length == width && row.All(IsNumber));
            if (isRectangle && (separator == ' ' || !AreFractions(rows)))
            {
                return Unnamed(separator, single.SkippedLines + 1, width);
            }
        }

        return null;
    }

    private bool AreFractions(string[][] rows)
    {
        bool couldBe = rows.All(row => row is [_, var digits] && !digits.Contains('.', StringComparison.Ordinal));
        bool isSecondColumnNamed = keys.NamedColumns.Any(wanted => WrittenDate.Digits(wanted) > 1);
        return couldBe && !isSecondColumnNamed && !AreIntegerPairs(rows);
    }
}

using System.Globalization;
using System.Numerics;

namespace AcidSweep.Formats;

/// <summary>A cell that a message may have to point at. Rows and columns count from 0.</summary>
internal sealed record QuotedCell(int Row, int Column, string Text)
{
    public InputException Error(ICellTable table, string cause) => new($"{table.PlaceOf(Row, Column)}: {cause}");
}

/// <summary>
/// A column of text read as numbers, before the file's decimal mark is known. It keeps the first cell of each kind that
/// bears on the mark or is no number.
/// </summary>
internal sealed class NumberCells(int column)
{
    /// <summary>A double holds every whole number of so many digits.</summary>
    private const int ExactDigits = 15;

    private readonly List<double> values = [];
    private readonly List<int> rowsWithDoubtfulPoint = [];
    private readonly List<int> rowsWithDoubtfulComma = [];
    private int lastRow;
    private int rowCount;
    private int emptyCount;

    private int flagCount;
    private QuotedCell? firstRounded;

    /// <summary>Whether some number has leading zeros or more digits than a double holds, as identifiers do.</summary>
    public bool HasIdentifiers { get; private set; }

    /// <summary>Whether some number is written as labels are, such as 007, 1E3 or 1.10.</summary>
    public bool HasLabels { get; private set; }

    /// <summary>Whether all of its numbers are plain digits, with a minus at most.</summary>
    public bool HasOnlyDigits { get; private set; } = true;

    /// <summary>Whether every cell is true or false, in any case.</summary>
    public bool IsAllFlags => flagCount == rowCount;

    public bool IsAllEmpty => emptyCount == rowCount;

    /// <summary>Whether it has numbers, and no fewer of them than cells with other text.</summary>
    public bool IsMostlyNumbers => values.Count > 0 && values.Count >= rowCount - values.Count - emptyCount;

    /// <summary>The first integer that a double would round, if the column has other numbers too.</summary>
    public QuotedCell? RoundedAmongReals => HasOnlyDigits ? null : firstRounded;

    /// <summary>The first cell that is empty or no finite number.</summary>
    public QuotedCell? FirstFault { get; private set; }

    /// <summary>The first number that shows the decimal mark to be a point.</summary>
    public QuotedCell? FirstPoint { get; private set; }

    /// <summary>The first number that shows the decimal mark to be a comma.</summary>
    public QuotedCell? FirstComma { get; private set; }

    /// <summary>The first number like 1.234.</summary>
    public QuotedCell? FirstDoubtfulPoint { get; private set; }

    /// <summary>The first number like 1,234.</summary>
    public QuotedCell? FirstDoubtfulComma { get; private set; }

    /// <summary>Takes in its next cell, which stands in some row of the table.</summary>
    public void Add(int row, ReadOnlySpan<char> cell)
    {
        lastRow = row;
        if (NumberSpelling.Parse(cell) is { } number)
        {
            values.Add(number.Value);
            var unsigned = cell is ['-', .. var rest] ? rest : cell;
            HasIdentifiers |= LooksLikeIdentifier(unsigned);
            HasLabels |= LooksLikeLabel(unsigned, number);
            HasOnlyDigits &= !unsigned.ContainsAnyExceptInRange('0', '9');
            firstRounded ??= IsRounded(unsigned, number.Value) ? Quote(cell) : null;
            NoteMark(number, cell);
        }
        else
        {
            FirstFault ??= Quote(cell);
            flagCount += bool.TryParse(cell, out _) ? 1 : 0;
            emptyCount += cell.IsEmpty ? 1 : 0;
        }

        rowCount++;
    }

    /// <summary>Whether keeping it as numbers with this decimal mark would lose nothing and guess nothing.</summary>
    public bool IsLosslessWith(char mark)
    {
        var otherMark = mark == '.' ? FirstComma ?? FirstDoubtfulComma : FirstPoint ?? FirstDoubtfulPoint;
        return FirstFault is null && otherMark is null && !HasIdentifiers && !HasLabels;
    }

    /// <summary>
    /// The values of a column without faults, once the decimal mark is known: the other separator groups thousands.
    /// They are corrected in place, so this may be called only once.
    /// </summary>
    public List<double> TakeValues(char mark)
    {
        foreach (int row in mark == '.' ? rowsWithDoubtfulComma : rowsWithDoubtfulPoint)
        {
            values[row] = Math.Round(values[row] * 1000);
        }

        return values;
    }

    private static bool LooksLikeIdentifier(ReadOnlySpan<char> cell)
    {
        bool hasLeadingZero = cell is ['0', >= '0' and <= '9', ..];
        return hasLeadingZero || (cell.Length > ExactDigits && !cell.ContainsAnyExceptInRange('0', '9'));
    }

    /// <summary>
    /// Programs write a number with one zero after its mark at most, unless it has an exponent, which then has a sign
    /// or a mark before it.
    /// </summary>
    private static bool LooksLikeLabel(ReadOnlySpan<char> cell, NumberSpelling number)
    {
        if (cell is ['0', >= '0' and <= '9', ..])
        {
            return true;
        }

        int mark = number.Mark == 0 ? -1 : cell.LastIndexOf(number.Mark);
        int exponent = cell.IndexOfAny('e', 'E');
        return exponent >= 0
            ? mark < 0 && char.IsAsciiDigit(cell[exponent + 1])
            : mark >= 0 && cell[mark..] is [_, _, .., '0'];
    }

    /// <summary>Whether a cell is an integer, with its digits grouped or not, that its double misses.</summary>
    private static bool IsRounded(ReadOnlySpan<char> cell, double value)
    {
        if (!RowBuffer.IsLarge(value) || cell.ContainsAny('e', 'E'))
        {
            return false;
        }

        var digits = BigInteger.Parse(
            string.Concat(cell.ToString().Where(char.IsAsciiDigit)),
            CultureInfo.InvariantCulture
        );
        bool isInteger = (double)digits < 2 * Math.Abs(value);
        return isInteger && !TypedValue.SurvivesAsDouble(digits);
    }

    private void NoteMark(NumberSpelling number, ReadOnlySpan<char> cell)
    {
        switch (number)
        {
            case { Mark: '.', IsDoubtful: false }:
                FirstPoint ??= Quote(cell);
                break;
            case { Mark: ',', IsDoubtful: false }:
                FirstComma ??= Quote(cell);
                break;
            case { Mark: '.', IsDoubtful: true }:
                FirstDoubtfulPoint ??= Quote(cell);
                rowsWithDoubtfulPoint.Add(rowCount);
                break;
            case { Mark: ',', IsDoubtful: true }:
                FirstDoubtfulComma ??= Quote(cell);
                rowsWithDoubtfulComma.Add(rowCount);
                break;
        }
    }

    private QuotedCell Quote(ReadOnlySpan<char> cell) => new(lastRow, column, cell.ToString());
}

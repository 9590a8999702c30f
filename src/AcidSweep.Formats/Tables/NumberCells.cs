namespace AcidSweep.Formats;

/// <summary>A column read as numbers, with the first cell of each kind that bears on the decimal mark or is no number.</summary>
internal sealed class NumberCells
{
    private readonly List<double> values = [];
    private readonly List<int> doubtfulPoints = [];
    private readonly List<int> doubtfulCommas = [];
    private int rows;

    public int Numbers { get; private set; }

    public int Empty { get; private set; }

    /// <summary>Whether some cell has leading zeros or more digits than a double holds, as identifiers do.</summary>
    public bool Padded { get; private set; }

    public (int Row, string Text)? FirstFault { get; private set; }

    public (int Row, string Text)? FirstPoint { get; private set; }

    public (int Row, string Text)? FirstComma { get; private set; }

    public (int Row, string Text)? FirstDoubtfulPoint { get; private set; }

    public (int Row, string Text)? FirstDoubtfulComma { get; private set; }

    public void Add(ReadOnlySpan<char> cell)
    {
        int row = rows++;
        if (NumberSpelling.Parse(cell) is not { } number)
        {
            FirstFault ??= (row, cell.ToString());
            Empty += cell.IsEmpty ? 1 : 0;
            return;
        }

        Numbers++;
        values.Add(number.Value);
        Padded |=
            cell is ['0', >= '0' and <= '9', ..] || (cell.Length > 15 && !cell.ContainsAnyExceptInRange('0', '9'));
        switch (number.Mark, number.Doubtful)
        {
            case ('.', false):
                FirstPoint ??= (row, cell.ToString());
                break;
            case (',', false):
                FirstComma ??= (row, cell.ToString());
                break;
            case ('.', true):
                FirstDoubtfulPoint ??= (row, cell.ToString());
                doubtfulPoints.Add(row);
                break;
            case (',', true):
                FirstDoubtfulComma ??= (row, cell.ToString());
                doubtfulCommas.Add(row);
                break;
        }
    }

    /// <summary>Whether every separator in it is this mark.</summary>
    public bool Agrees(char mark) =>
        mark == '.' ? (FirstComma ?? FirstDoubtfulComma) is null : (FirstPoint ?? FirstDoubtfulPoint) is null;

    /// <summary>The values, once the decimal mark is known: the other separator groups thousands.</summary>
    public List<double> Values(char mark)
    {
        foreach (int row in mark == '.' ? doubtfulCommas : doubtfulPoints)
        {
            values[row] = Math.Round(values[row] * 1000);
        }

        return values;
    }
}

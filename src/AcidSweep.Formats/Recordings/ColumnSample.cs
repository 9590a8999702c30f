namespace AcidSweep.Formats;

/// <summary>What most cells of a column are.</summary>
internal enum CellSort
{
    Other,
    Number,
    Date,
    Clock,
    DateAndClock,
}

/// <summary>The first cells of a column, from which its part in a recording is judged.</summary>
internal sealed class ColumnSample
{
    private const int SampledRows = 1000;

    /// <summary>Of yyyyMMddHHmmss. Eight digits are a date only under a header that says so.</summary>
    private const int DigitsOfMoment = 14;

    private const int DigitsOfClock = 6;
    private const string AnyDay = "20000101";

    private readonly List<string> cells;

    private ColumnSample(int position, string name, List<string> cells)
    {
        this.cells = cells;
        Position = position;
        Name = name;
        Numbers = new(position);
        foreach (var (row, cell) in cells.Index())
        {
            Numbers.Add(row, cell);
        }

        var filled = cells.FindAll(cell => !TimeCells.IsMissing(cell));
        bool mayHaveDigitMoments =
            filled is [var first, ..] && (first.Length == DigitsOfMoment || ColumnNames.IsOfDates(name));
        HasDigitMoments = mayHaveDigitMoments && filled.TrueForAll(cell => Moment.ParseDigits(cell) is not null);
        Sort = filled.CountBy(SortOf).OrderByDescending(sort => sort.Value).FirstOrDefault().Key;
    }

    public int Position { get; }

    public string Name { get; }

    public CellSort Sort { get; }

    /// <summary>Whether its numbers are dates, written like 20210304.</summary>
    public bool HasDigitMoments { get; }

    /// <summary>What it shows of the decimal mark.</summary>
    public NumberCells Numbers { get; }

    public bool HasMoments => Sort is not (CellSort.Number or CellSort.Other);

    public bool IsEmpty => Numbers.IsAllEmpty;

    public bool HasHalvesOfDay => cells.Count > 0 && cells.TrueForAll(cell => cell is "AM" or "PM" or "am" or "pm");

    public bool Varies => cells.Distinct().Skip(1).Any();

    /// <summary>Each cell as a number, or as the seconds of a date or time; NaN where it is neither.</summary>
    public double[] Values => field ??= [.. cells.Select(ValueOf)];

    /// <summary>Whether it counts up in steps of 1, perhaps starting again at times. Bins of 0 and 1 do not.</summary>
    public bool HasRowNumbers =>
        Sort == CellSort.Number
        && Values is [var first, var second, ..]
        && double.IsInteger(first)
        && second == first + 1
        && (Values.Length == 2 || Values.Max() > second)
        && Values.Zip(Values.Skip(1)).All(pair => pair.Second == pair.First + 1 || pair.Second == first);

    public bool Rises => Values.Zip(Values.Skip(1)).All(pair => pair.First < pair.Second);

    /// <summary>Whether all cells that are filled have one.</summary>
    public bool HasNaturalNumbers =>
        Sort == CellSort.Number && Values.All(value => double.IsNaN(value) || (value >= 0 && double.IsInteger(value)));

    public bool HasFlags => cells.Count > 0 && cells.TrueForAll(cell => bool.TryParse(cell, out _));

    /// <summary>Whether all cells are like 101507, and could be a time of day without its colons.</summary>
    public bool HasDigitClocks =>
        cells.Count > 0
        && cells.TrueForAll(cell => Moment.ParseDigits(AnyDay + cell.PadLeft(DigitsOfClock, '0')) is not null);

    /// <summary>Samples every column in the first rows that are wanted.</summary>
    public static ColumnSample[] Take(ICellTable table, Func<int, bool>? isWanted = null)
    {
        List<string>[] cells = Array.ConvertAll(table.Names, _ => new List<string>());
        table.Scan(
            (row, column, content) =>
            {
                if (cells[column].Count < SampledRows && (isWanted?.Invoke(row) ?? true))
                {
                    cells[column].Add(content.ToString());
                }
            },
            mostRows: isWanted is null ? SampledRows : int.MaxValue
        );
        return [.. table.Names.Select((name, column) => new ColumnSample(column, name, cells[column]))];
    }

    private CellSort SortOf(string cell)
    {
        if (HasDigitMoments)
        {
            return cell.Length == DigitsOfMoment ? CellSort.DateAndClock : CellSort.Date;
        }

        if (NumberSpelling.Parse(cell) is not null)
        {
            return CellSort.Number;
        }

        return Moment.Parse(cell) switch
        {
            null => CellSort.Other,
            { IsDate: true } => CellSort.Date,
            { Date: null } => CellSort.Clock,
            _ => CellSort.DateAndClock,
        };
    }

    private double ValueOf(string cell)
    {
        if (Sort == CellSort.Number)
        {
            return NumberSpelling.Parse(cell)?.Value ?? double.NaN;
        }

        var moment = HasDigitMoments ? Moment.ParseDigits(cell) : Moment.Parse(cell);
        var day = moment?.Date?.DayFirst ?? moment?.Date?.MonthFirst;
        return moment is null
            ? double.NaN
            : ((double)(day?.DayNumber ?? 0) * Moment.SecondsPerDay) + (double)(moment.Value.Clock ?? 0);
    }
}

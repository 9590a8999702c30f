namespace AcidSweep.Formats;

/// <summary>What a file's times count from, if a double could not hold them as they are written.</summary>
/// <param name="Value">The earliest: in ticks, or in seconds since the start of the year 1.</param>
/// <param name="Dates">How its dates are written, or null for ticks.</param>
internal sealed record TimeOrigin(decimal Value, DateStyle? Dates);

/// <summary>The times in the rows that a recording keeps.</summary>
/// <param name="Values">Each of them.</param>
/// <param name="Rows">The row that each comes from.</param>
/// <param name="Origin">What they count from, if that is not 0.</param>
internal sealed record ReadTimes(List<double> Values, List<int> Rows, TimeOrigin? Origin);

/// <summary>Reads the cells of a recording's column of times.</summary>
internal sealed class TimeCells(ICellTable table, RowSelection selection, RecordingKeys keys)
{
    public const string Forms =
        "a time is a number, or like 2021-03-04T10:15:07Z, 4 Mar 2021 10:15, 04/03/2021 10:15:07 +01:00 or 0:15:07.5";

    /// <summary>A decimal holds every integer below this, and their differences.</summary>
    public const double LargestTick = 1e28;

    /// <summary>Whether it is how R, pandas, MATLAB or a database write that there is no value.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) => cell is "" or "NA" or "NaN" or "nan" or "NaT" or "NULL";

    /// <summary>Reads numbers. The other columns may show the decimal mark.</summary>
    public ReadTimes ReadNumbers(int column, NumberCells[] others, bool isSheet)
    {
        var cells = new NumberCells(column);
        var rows = Scan(column, cells.Add);
        if (cells.FirstFault is { } fault)
        {
            string forms = cells.IsMostlyNumbers ? "" : $"; {Forms}";
            throw fault.Error(
                table,
                fault.Text.Length == 0
                    ? "the cell is empty; remove the row, or save a column that is shorter than the others by itself"
                    : $"'{Spelling.Shorten(fault.Text)}' is not a finite number{forms}"
            );
        }

        if (isSheet)
        {
            DecimalMark.RefuseCommasInSheet(table, cells);
        }

        char mark = DecimalMark.Decide(table, [cells], others);
        var values = cells.TakeValues(mark);
        bool areTicks =
            !keys.Intervals
            && values.Exists(RowBuffer.IsLarge)
            && values.TrueForAll(value => Math.Abs(value) < LargestTick);
        return areTicks ? ReadTicks(column, mark) : new(values, rows, Origin: null);
    }

    /// <summary>Reads dates and times of day, and counts them from the earliest.</summary>
    public ReadTimes ReadMoments(TimeColumns columns, bool isSheet)
    {
        var moments = new MomentCells(table, keys.Dates);
        if (columns.Dates is { } dates)
        {
            Scan(dates.Position, (row, cell) => moments.AddDate(row, dates, cell));
        }

        var rows = Scan(columns.Main.Position, (row, cell) => moments.Add(row, columns.Main, cell));
        if (isSheet)
        {
            moments.RefuseTextAmongDates();
        }

        var (seconds, style) = moments.Finish();
        if (keys.Intervals && style.HasDates)
        {
            throw new InputException(
                $"{table.PlaceOf(rows[0], columns.Main.Position)}: a date is no interval; leave out \"intervals\""
            );
        }

        decimal origin = keys.Intervals ? 0 : seconds.DefaultIfEmpty().Min();
        decimal unit = DateStyle.SecondsIn(keys.Unit);
        return new(seconds.ConvertAll(value => (double)((value - origin) / unit)), rows, new(origin, style));
    }

    private ReadTimes ReadTicks(int column, char mark)
    {
        List<decimal> ticks = [];
        var rows = Scan(column, (_, cell) => ticks.Add(NumberSpelling.ParseExactly(cell, mark)));
        decimal origin = ticks.Min();
        return new(ticks.ConvertAll(tick => (double)(tick - origin)), rows, new(origin, Dates: null));
    }

    /// <summary>
    /// Passes on the cells of the rows that are kept, and returns those rows. A trial without times has one row without
    /// one, and the first occurrence has no interval before it.
    /// </summary>
    private List<int> Scan(int wanted, Action<int, ReadOnlySpan<char>> read)
    {
        List<int> rows = [];
        table.Scan(
            (row, column, cell) =>
            {
                if (column != wanted || !selection.IsKept(row))
                {
                    return;
                }

                bool mayBeMissing =
                    IsMissing(cell)
                    && (selection.IsAllOfTrial(row) || (keys.Intervals && selection.IsFirstOfTrial(row)));
                if (!mayBeMissing)
                {
                    read(row, cell);
                    rows.Add(row);
                }
            }
        );
        return rows;
    }
}

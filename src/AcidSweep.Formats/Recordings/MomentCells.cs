namespace AcidSweep.Formats;

/// <summary>How a file writes its dates and times of day.</summary>
/// <param name="HasDates">Whether it has dates, and not only times of day.</param>
/// <param name="HasZones">Whether they name their zones.</param>
/// <param name="Order">That of day and month.</param>
internal sealed record DateStyle(bool HasDates, bool HasZones, DateOrder Order)
{
    public static decimal SecondsIn(TimeUnit? unit) => (decimal)(unit ?? TimeUnit.Seconds) / (long)TimeUnit.Seconds;

    /// <summary>The seconds since the start of the year 1, or null if it is not written in this style.</summary>
    public decimal? SecondsOf(Moment moment)
    {
        var date = Order == DateOrder.DayFirst ? moment.Date?.DayFirst : moment.Date?.MonthFirst;
        return (date is not null) == HasDates && (moment.Zone is not null) == HasZones
            ? ((decimal)(date?.DayNumber ?? 0) * Moment.SecondsPerDay) + (moment.Clock ?? 0) - (moment.Zone ?? 0)
            : null;
    }

    /// <summary>Such seconds in words.</summary>
    public string Describe(decimal seconds)
    {
        long ticks = (long)Math.Clamp(seconds * TimeSpan.TicksPerSecond, 0, DateTime.MaxValue.Ticks);
        return HasDates ? Moment.Write(new(ticks)) + (HasZones ? "Z" : "") : Invariant($"{new TimeSpan(ticks):c}");
    }
}

/// <summary>
/// A column of dates and times, before the order of day and month is known. Nothing doubtful is guessed.
/// </summary>
/// <param name="table">Its table.</param>
/// <param name="stated">The order that the study states.</param>
internal sealed class MomentCells(ICellTable table, DateOrder? stated)
{
    /// <summary>The day of a date that cannot be read in some order.</summary>
    private const int NoDay = -1;

    /// <summary>Each date's number in both orders. It stays empty for times of day alone.</summary>
    private readonly List<(int DayFirst, int MonthFirst)> days = [];

    /// <summary>Each time of day in UTC, if it has a zone.</summary>
    private readonly List<decimal> seconds = [];
    private (QuotedCell Cell, Moment Moment)? first;
    private QuotedCell? firstWithDayFirst;
    private QuotedCell? firstWithMonthFirst;
    private QuotedCell? firstDoubtful;
    private bool hasOwnDates;
    private bool hasYearFirst;

    /// <summary>Takes in a date from a column of its own. All of those come before any time of day.</summary>
    public void AddDate(int row, ColumnSample column, ReadOnlySpan<char> cell)
    {
        hasOwnDates = true;
        if (Parse(row, column, cell) is not { Date: { } date, IsDate: true })
        {
            throw Quote(row, column, cell).Error(table, $"'{cell}' is not a date alone");
        }

        AddDay(date, row, column, cell);
    }

    public void Add(int row, ColumnSample column, ReadOnlySpan<char> cell)
    {
        var moment = Parse(row, column, cell);
        first ??= (Quote(row, column, cell), moment);
        if (Objection(moment) is { } objection)
        {
            throw Quote(row, column, cell).Error(table, $"'{cell}' {objection}");
        }

        if (moment.Date is { } date)
        {
            AddDay(date, row, column, cell);
        }

        seconds.Add((moment.Clock ?? 0) - (moment.Zone ?? 0));
    }

    /// <summary>
    /// A spreadsheet that takes day and month in the wrong order converts the dates that it can, and leaves the others
    /// as text. A sheet's true dates come here with the year first.
    /// </summary>
    public void RefuseTextAmongDates()
    {
        if (hasYearFirst && (firstWithDayFirst ?? firstWithMonthFirst) is { } text)
        {
            throw text.Error(
                table,
                $"'{text.Text}' is stored as text among true dates, whose day and month the spreadsheet may have "
                    + "swapped; import the column again, or save all of it as text"
            );
        }
    }

    /// <summary>The seconds of each since the start of the year 1. It may be called only once.</summary>
    public (List<decimal> Seconds, DateStyle Style) Finish()
    {
        var order = DecideOrder();
        if (days.Count > 0 && days.Count != seconds.Count)
        {
            throw first!.Value.Cell.Error(table, "some row has a date and no time of day, or the reverse");
        }

        foreach (var (i, (dayFirst, monthFirst)) in days.Index())
        {
            seconds[i] += (decimal)(order == DateOrder.DayFirst ? dayFirst : monthFirst) * Moment.SecondsPerDay;
        }

        return (seconds, new(HasDates: days.Count > 0, HasZones: first?.Moment.Zone is not null, order));
    }

    private static QuotedCell Quote(int row, ColumnSample column, ReadOnlySpan<char> cell) =>
        new(row, column.Position, Spelling.Shorten(cell.ToString()));

    private Moment Parse(int row, ColumnSample column, ReadOnlySpan<char> cell)
    {
        if ((column.HasDigitMoments ? Moment.ParseDigits(cell) : Moment.Parse(cell)) is { } moment)
        {
            return moment;
        }

        var fault = Quote(row, column, cell);
        throw fault.Error(
            table,
            cell.IsEmpty ? "the cell is empty" : $"'{fault.Text}' is no valid date or time; {TimeCells.Forms}"
        );
    }

    private string? Objection(Moment moment)
    {
        var (above, model) = first!.Value;
        if (moment is { HasOneColon: true, Date: null } && !hasOwnDates)
        {
            return "may be hours and minutes, or minutes and seconds; write all three";
        }

        if (moment.Date is not null && hasOwnDates)
        {
            return "has a date, and so has another column";
        }

        if (moment.Date.HasValue != model.Date.HasValue)
        {
            return $"and '{above.Text}' above it do not both have a date";
        }

        return moment.Zone.HasValue != model.Zone.HasValue
            ? $"and '{above.Text}' above it do not both have a zone"
            : null;
    }

    private void AddDay(WrittenDate date, int row, ColumnSample column, ReadOnlySpan<char> cell)
    {
        days.Add((date.DayFirst?.DayNumber ?? NoDay, date.MonthFirst?.DayNumber ?? NoDay));
        hasYearFirst |= cell is [_, _, _, _, '-', ..];
        if (date.HasShortYear && stated is null)
        {
            throw Ambiguity(Quote(row, column, cell), "year, month and day");
        }

        if (date.MonthFirst is null)
        {
            firstWithDayFirst ??= Quote(row, column, cell);
        }
        else if (date.DayFirst is null)
        {
            firstWithMonthFirst ??= Quote(row, column, cell);
        }
        else if (date.DayFirst != date.MonthFirst)
        {
            firstDoubtful ??= Quote(row, column, cell);
        }
    }

    private DateOrder DecideOrder()
    {
        var order = stated ?? (firstWithDayFirst is null ? DateOrder.MonthFirst : DateOrder.DayFirst);
        if ((order == DateOrder.DayFirst ? firstWithMonthFirst : firstWithDayFirst) is { } contrary)
        {
            string source = stated is null ? $"'{firstWithDayFirst!.Text}' has" : "\"dates\" says";
            throw contrary.Error(table, $"'{contrary.Text}' has its day and month in another order than {source}");
        }

        bool isShown = stated is not null || firstWithDayFirst is not null || firstWithMonthFirst is not null;
        return isShown || firstDoubtful is null ? order : throw Ambiguity(firstDoubtful, "day and month");
    }

    private InputException Ambiguity(QuotedCell cell, string parts) =>
        cell.Error(
            table,
            $"the order of {parts} in '{cell.Text}' is ambiguous; "
                + "add \"dates\": \"day-first\" or \"month-first\", or write the dates as 2021-03-04"
        );
}

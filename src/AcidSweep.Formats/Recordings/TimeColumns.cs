using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>The column that has a recording's times.</summary>
/// <param name="Main">That column.</param>
/// <param name="Dates">If that has times of day: the column with their dates, if there is one.</param>
internal sealed record TimeColumns(ColumnSample Main, ColumnSample? Dates = null)
{
    /// <summary>Chooses it where that is plain: by a usual name, or as the only candidate.</summary>
    /// <param name="columns">All columns that do not serve to select rows.</param>
    /// <param name="areIntervals">Whether the study says that the numbers are intervals.</param>
    /// <param name="refuse">Makes the refusal, from its cause and the column to give as an example.</param>
    public static TimeColumns Choose(
        ColumnSample[] columns,
        bool areIntervals,
        Func<string, ColumnSample?, InputException> refuse
    )
    {
        var candidates = Candidates(columns, areIntervals);
        if (candidates is [var only])
        {
            return ColumnNames.IsOfIntervals(only.Name) && !areIntervals && only.Sort == CellSort.Number
                ? throw refuse($"'{only.Name}' names intervals, and no times (if so, add \"intervals\": true)", only)
                : WithPartner(only, columns);
        }

        var dates = Array.FindAll(candidates, column => column.Sort == CellSort.Date);
        var clocks = Array.FindAll(candidates, column => column.Sort == CellSort.Clock);
        if (candidates.Length == 2 && dates.Length == 1 && clocks.Length == 1)
        {
            return new(clocks[0], dates[0]);
        }

        string excluded = candidates.Length == 0 ? " (row numbers, ids and counts are none)" : "";
        var example = Array.Find(candidates, column => column is { Rises: true, HasRowNumbers: false })
            ?? candidates.LastOrDefault();
        throw refuse($"cannot tell which column holds the times{excluded}", example);
    }

    /// <summary>
    /// A time of day goes with the one column of dates, and a date with the one column of times of day.
    /// </summary>
    public static TimeColumns WithPartner(ColumnSample chosen, ColumnSample[] columns)
    {
        var dates = Array.FindAll(columns, column => column.Sort == CellSort.Date);
        var clocks = Array.FindAll(columns, column =>
            column.Sort == CellSort.Clock && ColumnNames.TimeRank(column.Name) < ColumnNames.NoTime
        );
        dates =
            dates.Length > 1
                ? Array.FindAll(dates, column => ColumnNames.TimeRank(column.Name) < ColumnNames.NoTime)
                : dates;
        return (chosen.Sort, dates, clocks) switch
        {
            (CellSort.Clock, [var date], _) => new(chosen, date),
            (CellSort.Date, _, [var clock]) => new(clock, chosen),
            _ => new(chosen),
        };
    }

    /// <summary>An unused column that seems to hold another part of each time, such as its day or its hour.</summary>
    public ColumnSample? PartLeftOut(ColumnSample[] unused)
    {
        bool lacksDates = Dates is null && Main.Sort is CellSort.Clock or CellSort.Number;
        return Array.Find(unused, column =>
            (Main.HasMoments && column.HasHalvesOfDay)
            || (Main.HasMoments && column.Varies && ColumnNames.IsOfClockEndings(column.Name))
            || (lacksDates && column.Varies && HasDays(column))
            || (Main.Sort == CellSort.Date && column.Varies && ColumnNames.IsOfHours(column.Name))
        );

        static bool HasDays(ColumnSample column) =>
            column.Sort is CellSort.Date or CellSort.DateAndClock || ColumnNames.IsOfDates(column.Name);
    }

    /// <summary>The keys that name a column, for a message.</summary>
    public static string KeysFor(string key, string fileName, ColumnSample? column)
    {
        string value = column is { Name.Length: > 0 } ? Json(column.Name) : Invariant($"{(column?.Position ?? 0) + 1}");
        return $"\"{key}\": {{\"file\": {Json(fileName)}, \"column\": {value}}}";

        static string Json(string text) =>
            StudyJson.Write(new(JsonValueKind.String, place: "", key: "", Spelling.Shorten(text)));
    }

    private static ColumnSample[] Candidates(ColumnSample[] columns, bool areIntervals)
    {
        var ofIntervals = Array.FindAll(columns, column => ColumnNames.IsOfIntervals(column.Name));
        if (areIntervals && ofIntervals.Length > 0)
        {
            return ofIntervals;
        }

        // One date in every row is that of the session, if anything else could be the time.
        var sessionDates = Array.FindAll(columns, column => column is { Sort: CellSort.Date, Varies: false });
        var others = columns.Except(sessionDates).ToArray();
        var found = ByName(others) is { Length: > 0 } named ? named : ByCells(others, columns);
        return found.Length > 0 ? found : sessionDates;
    }

    /// <summary>The columns with the plainest names of times.</summary>
    private static ColumnSample[] ByName(ColumnSample[] columns)
    {
        int best = columns.Select(column => ColumnNames.TimeRank(column.Name)).DefaultIfEmpty(ColumnNames.NoTime).Min();
        return best == ColumnNames.NoTime
            ? []
            : Array.FindAll(columns, column => ColumnNames.TimeRank(column.Name) == best);
    }

    /// <summary>
    /// Those of some columns that have dates or times of day; or else those whose numbers could be times.
    /// </summary>
    private static ColumnSample[] ByCells(ColumnSample[] columns, ColumnSample[] all)
    {
        var moments = Array.FindAll(columns, column => column.HasMoments);
        if (moments.Length > 0)
        {
            return moments;
        }

        // The only column is taken whatever it holds, so that a refusal can point at a cell.
        var filled = all.Length == 1 ? all : Array.FindAll(all, column => !column.IsEmpty);
        if (filled is [var only])
        {
            return columns.Contains(only) && !IsNamedAsNoTime(only) ? filled : [];
        }

        // Without a header, 1, 2, 3 may be the times as well as anything beside them.
        bool hasHeader = all.Any(column => column.Name.Length > 0);
        return Array.FindAll(columns, column =>
            column.Sort == CellSort.Number && !IsNamedAsNoTime(column) && !(hasHeader && NumbersRows(column))
        );
    }

    /// <summary>A column "spikes" may hold either counts or times, and times rise.</summary>
    private static bool IsNamedAsNoTime(ColumnSample column)
    {
        bool mayBeTimes = column.Rises && !column.Name.Contains("count", StringComparison.OrdinalIgnoreCase);
        bool hasCounts = ColumnNames.IsOfCounts(column.Name) && column.HasNaturalNumbers && !mayBeTimes;
        return hasCounts || ColumnNames.IsOfIds(column.Name);
    }

    private static bool NumbersRows(ColumnSample column) =>
        column.HasRowNumbers
        || (column.Position == 0 && column.HasNaturalNumbers && TableRules.IsOverRowNames(column.Name));
}

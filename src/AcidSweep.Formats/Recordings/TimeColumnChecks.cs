namespace AcidSweep.Formats;

/// <summary>Looks at the other columns for signs that the chosen one does not hold whole times.</summary>
/// <param name="table">The file's cells.</param>
/// <param name="fileName">What messages call the file.</param>
/// <param name="keys">What the study says of it.</param>
/// <param name="chosen">The columns that the times come from.</param>
/// <param name="unused">Those that nothing reads.</param>
/// <param name="naming">The keys by which a user who knows better names the chosen column.</param>
internal sealed class TimeColumnChecks(
    ICellTable table,
    string fileName,
    RecordingKeys keys,
    TimeColumns chosen,
    ColumnSample[] unused,
    string naming
)
{
    public void RefuseBins(RowSelection selection)
    {
        if (keys.Intervals || unused.Length == 0)
        {
            return;
        }

        // Row numbers show only among all rows, and bins only among those that are kept.
        var kept = keys.Where.Count > 0 ? ColumnSample.Take(table, selection.IsKept) : null;
        var others = unused.Where(column => !column.HasRowNumbers).Select(AmongKept);
        bool isNamed = keys.Column is not null;
        if (Bins.FindCounts(AmongKept(chosen.Main), others, isNamed) is not { } counts)
        {
            return;
        }

        throw new InputException(
            $"{fileName}: these are counts in bins, by {ColumnNames.Describe(table.Names, counts.Position)}, "
                + "and a likelihood needs the time of each event"
                + (isNamed ? "" : $". If each row is one after all, say so with {naming}")
        );

        ColumnSample AmongKept(ColumnSample column) => kept?[column.Position] ?? column;
    }

    /// <summary>A sampled signal has no counts to be known by.</summary>
    public void NoteEvenSpacing(Action<string> note)
    {
        if (!keys.Intervals && keys.Where.Count == 0 && Bins.AreClocked(chosen.Main.Values))
        {
            note("the times are evenly spaced, like samples or bins; every row counts as one occurrence");
        }
    }

    /// <summary>A time of day is refused beside another part of it. A date or a number gets a note.</summary>
    public void CheckTimesAreWhole(Action<string> note)
    {
        if (chosen.Main.Sort == CellSort.Number && ColumnNames.IsOfDates(chosen.Main.Name))
        {
            note($"'{chosen.Main.Name}' has plain numbers, which are taken as they are and not by a calendar");
        }

        bool hasDates = unused.Any(column => column.Sort == CellSort.Date);
        if (hasDates && chosen.Main is { Sort: CellSort.Number, HasDigitClocks: true })
        {
            note($"'{chosen.Main.Name}' has plain numbers; if they are times of day, write them like 10:15:07");
        }

        if (keys.Intervals || chosen.PartLeftOut(unused) is not { } part)
        {
            return;
        }

        string doubt =
            $"{ColumnNames.Describe(table.Names, part.Position)} may hold a part of each time, and is not read";
        string remedy = "if it does, write each time whole in one column";
        if (keys.Column is null && chosen.Main.Sort is CellSort.Clock or CellSort.DateAndClock)
        {
            throw new InputException($"{fileName}: {doubt}; {remedy}. If not, say so with {naming}");
        }

        note($"{doubt}; {remedy}");
    }
}

namespace AcidSweep.Formats;

/// <summary>A record of events: one time a line, or a table with a column of times.</summary>
internal static class RecordingFile
{
    private static readonly TableRules Rules = new(
        new HashSet<string> { "time", "times", "t" },
        AllMatter: true,
        BareName: "time"
    );

    public static double[] Read(UserFile file)
    {
        var table = TableFile.Read(file, Rules);
        DataColumn[] numeric = [.. table.Columns.Where(column => column.Numbers is not null)],
            named = [.. numeric.Where(column => Rules.Known.Contains(column.Name))];
        if ((named.Length > 0 ? named : numeric) is not [{ Numbers: { } times }])
        {
            throw new InputException(
                $"{file.Name}: cannot tell which column holds the event times; name it, and it alone, 'time'"
            );
        }

        for (int row = 1; row < times.Count; row++)
        {
            if (times[row] < times[row - 1])
            {
                throw new InputException(
                    Invariant(
                        $"{table.PlaceOf(row)}: the time {times[row]} is out of order: it comes after {times[row - 1]}"
                    )
                );
            }
        }

        return [.. times];
    }
}

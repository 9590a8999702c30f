namespace AcidSweep.Formats;

/// <summary>Reads a recording: one time a line, or a table with a column of times.</summary>
internal static class RecordingFile
{
    private static readonly TableRules Rules = new(
        new HashSet<string> { "time", "times", "t" },
        AllMatter: true,
        BareName: "time"
    );

    /// <summary>The times, which must not decrease.</summary>
    public static double[] Read(UserFile file)
    {
        var table = TableFile.Read(file, Rules);
        var times = FindTimes(table, file.Name);
        for (int row = 1; row < times.Count; row++)
        {
            if (times[row] < times[row - 1])
            {
                string cause = Invariant($"the time {times[row]} is out of order: it comes after {times[row - 1]}");
                throw new InputException($"{table.PlaceOf(row)}: {cause}");
            }
        }

        return [.. times];
    }

    /// <summary>The only column that is named as times are, or else the only column of numbers.</summary>
    private static List<double> FindTimes(DataTable table, string fileName)
    {
        DataColumn[] numeric = [.. table.Columns.Where(column => column.Numbers is not null)];
        DataColumn[] named = [.. numeric.Where(column => Rules.Known.Contains(column.Name))];
        var candidates = named.Length > 0 ? named : numeric;
        if (candidates.Length != 1)
        {
            throw new InputException(
                $"{fileName}: cannot tell which column holds the event times; name it, and it alone, 'time'"
            );
        }

        return candidates[0].Numbers!;
    }
}

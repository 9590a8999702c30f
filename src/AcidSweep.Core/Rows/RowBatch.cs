namespace AcidSweep.Core;

/// <summary>All rows, in every table, of a range of indices. The main table comes first, and rows are in index order.</summary>
internal sealed record RowBatch(IndexRange Range, IReadOnlyList<RowBuffer> Tables) : IDisposable
{
    public long Cells => Tables.Sum(table => table.Cells);

    /// <summary>A copy of the rows of a part of the range.</summary>
    public RowBatch Slice(IndexRange part) =>
        new(part, [.. Tables.Select(table => table.Where(index => index >= part.Start && index < part.End))]);

    /// <summary>Adds each point that is not ok to the count for its status, and returns the last, to pass on if its rows continue.</summary>
    public static long CountFailures(RowBuffer main, Dictionary<string, long> counts, long counted = -1)
    {
        var statuses = main.Texts(main.Schema.Columns.Count - 2);
        for (int row = 0; row < statuses.Length; row++)
        {
            if (statuses[row] is { } status and not "ok" && main.Indices[row] != counted)
            {
                counted = main.Indices[row];
                counts[status] = counts.GetValueOrDefault(status) + 1;
            }
        }

        return counted;
    }

    public void Dispose()
    {
        foreach (var table in Tables)
        {
            table.Dispose();
        }
    }
}

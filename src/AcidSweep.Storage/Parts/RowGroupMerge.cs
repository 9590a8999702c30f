namespace AcidSweep.Storage;

/// <summary>
/// Reads a table in index order, by a k-way merge of its row groups. Each group is sorted and they seldom overlap. A
/// group is read only when its turn comes, so only the overlapping ones are in memory together.
/// </summary>
internal sealed class RowGroupMerge(TableSchema table) : IDisposable
{
    /// <summary>
    /// The unfinished groups, by their next index. The rows of one point may fill several groups of a file, which
    /// their numbers then keep in order.
    /// </summary>
    private readonly PriorityQueue<Cursor, (long Index, int Group)> unfinished = new();

    /// <summary>The file that was read last stays open, since the next group is likely to be in it too.</summary>
    private PartReader? openPart;
    private string? openPath;

    /// <summary>Runs of rows, each from Start up to End in a buffer that is valid until the next run.</summary>
    public static IEnumerable<(RowBuffer Rows, int Start, int End)> InIndexOrder(string folder, TableSchema table)
    {
        using var merge = new RowGroupMerge(table);
        foreach (string path in PartFiles.List(folder, table.Name))
        {
            merge.AddGroupsOf(path);
        }

        while (merge.unfinished.TryDequeue(out var cursor, out _))
        {
            var rows = cursor.Rows ?? merge.Read(cursor);
            int end = merge.EndOfRun(rows, cursor.NextRow);
            yield return (rows, cursor.NextRow, end);
            merge.PutBack(cursor, rows, end);
        }
    }

    public void Dispose() => openPart?.Dispose();

    private void AddGroupsOf(string path)
    {
        using var part = new PartReader(path);
        for (int group = 0; group < part.GroupCount; group++)
        {
            unfinished.Enqueue(new Cursor(path, group, Rows: null, NextRow: 0), (part.IndexSpan(group).Start, group));
        }
    }

    private RowBuffer Read(Cursor cursor)
    {
        if (openPart is null || openPath != cursor.Path)
        {
            openPart?.Dispose();
            openPart = new PartReader(cursor.Path);
            openPath = cursor.Path;
        }

        return openPart.Read(cursor.Group, table);
    }

    /// <summary>The first row that has to wait for a row of another group.</summary>
    private int EndOfRun(RowBuffer rows, int start)
    {
        if (!unfinished.TryPeek(out _, out var next))
        {
            return rows.Count;
        }

        var indices = rows.Indices;
        int end = start;
        while (end < indices.Length && indices[end] <= next.Index)
        {
            end++;
        }

        return end;
    }

    private void PutBack(Cursor cursor, RowBuffer rows, int nextRow)
    {
        if (nextRow < rows.Count)
        {
            unfinished.Enqueue(cursor with { Rows = rows, NextRow = nextRow }, (rows.Indices[nextRow], cursor.Group));
        }
        else
        {
            rows.Dispose();
        }
    }

    /// <summary>A place in a row group, whose rows are null until they have been read.</summary>
    private readonly record struct Cursor(string Path, int Group, RowBuffer? Rows, int NextRow);
}

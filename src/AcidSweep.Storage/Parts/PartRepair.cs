namespace AcidSweep.Storage;

/// <summary>
/// Brings the files of one part into step. A crash can come between their renames, so an index counts only if every
/// table has it. Each file is replaced whole, so a crash here is mended by doing the same again.
/// </summary>
internal static class PartRepair
{
    /// <summary>Trims every file of a part to the indices that all have, and returns what it holds then.</summary>
    /// <param name="folder">The result folder.</param>
    /// <param name="tables">Its tables, the main one first.</param>
    /// <param name="number">The part's number.</param>
    /// <param name="toDrop">The points that are removed too.</param>
    public static PartContents Reconcile(
        string folder,
        IReadOnlyList<TableSchema> tables,
        int number,
        RowsToDrop toDrop
    )
    {
        PartFile[] files = [.. tables.Select(table => Inspect(PartFiles.PathOf(folder, table.Name, number), table))];
        var main = files[0];
        var further = files[1..];

        var mainRanges = main.Contents.Done.Ranges;
        var dropped = new IndexSet(further.SelectMany(file => mainRanges.SelectMany(file.Contents.Done.Missing)));
        toDrop.Find(main.Path, main.Table, main.Contents, dropped);

        var kept = new IndexSet(mainRanges.SelectMany(dropped.Missing));
        var contents = Trim(main, kept);
        foreach (var file in further)
        {
            Trim(file, kept);
        }

        return contents;
    }

    private static PartFile Inspect(string path, TableSchema table)
    {
        if (!File.Exists(path))
        {
            return new(path, table, Exists: false, new PartContents());
        }

        using var reader = new PartReader(path);
        return new(path, table, Exists: true, reader.Contents);
    }

    /// <summary>Makes a file hold just the indices in <paramref name="kept"/>, and returns its footer.</summary>
    private static PartContents Trim(PartFile file, IndexSet kept)
    {
        // Every file has all the kept indices, so one that has no more than these is right already.
        if (file.Exists && file.Contents.Done.Count == kept.Count)
        {
            return file.Contents;
        }

        var contents = new PartContents(kept, []);
        using var writer = new PartWriter(file.Path, file.Table);
        if (file.Exists)
        {
            CopyKeptRows(file, writer, contents);
        }

        writer.Publish(contents);
        return contents;
    }

    /// <summary>Copies the rows that <paramref name="contents"/> has as done, and adds their failures to it.</summary>
    private static void CopyKeptRows(PartFile file, PartWriter writer, PartContents contents)
    {
        using var reader = new PartReader(file.Path);
        long lastCounted = RowBatch.NoIndex;
        for (int group = 0; group < reader.GroupCount; group++)
        {
            using var allRows = reader.Read(group, file.Table);
            using var keptRows = allRows.Where(contents.Done.Contains);
            writer.Write([keptRows]);
            if (file.Table.Name == TableSchema.Main)
            {
                lastCounted = RowBatch.CountFailures(keptRows, contents.Failures, lastCounted);
            }
        }
    }

    /// <summary>One table's file of the part, as it was found. A missing file holds nothing.</summary>
    private sealed record PartFile(string Path, TableSchema Table, bool Exists, PartContents Contents);
}

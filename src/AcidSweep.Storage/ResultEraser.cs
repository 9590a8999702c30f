namespace AcidSweep.Storage;

/// <summary>Discards a folder's results. Users keep their own files there too, so it deletes only a run's.</summary>
internal static class ResultEraser
{
    /// <summary>
    /// Deletes the parts, the kept files, the log and the report of the run in a folder, but not its record.
    /// </summary>
    /// <param name="folder">The result folder.</param>
    /// <param name="nextTables">The tables of the next run, which must start empty whatever the record says.</param>
    public static void DeleteResults(string folder, IEnumerable<TableSchema> nextTables)
    {
        Journal.Delete(folder);
        Journal.Delete(folder, Journal.OfEvaluations);
        var record = RecordIfReadable(folder);
        var oldTables = record is null ? null : RecordedTables(folder, record);
        foreach (string table in nextTables.Select(table => table.Name).Union(oldTables ?? []))
        {
            Delete(Parts(folder, table), Path.Combine(folder, table));
        }

        if (oldTables is null)
        {
            DeleteUnrecordedTables(folder);
        }

        if (record is { KeepsFiles: true })
        {
            KeptFiles.RemoveExcept(folder, stored: new());
        }

        ReportFiles.Delete(folder);
        File.Delete(Path.Combine(folder, RunLog.FileName));

        // Old parts must not come back beside a new record.
        DiskSync.Folder(folder);
    }

    public static void DeleteIfEmpty(string folder)
    {
        if (Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    /// <summary>It is null if it is damaged or of a newer format.</summary>
    private static Manifest? RecordIfReadable(string folder)
    {
        try
        {
            return Manifest.Read(folder);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>
    /// Only names that are found on disk are used, so that one such as ".." cannot lead out of the folder.
    /// </summary>
    private static string[] RecordedTables(string folder, Manifest record)
    {
        var present = new DirectoryInfo(folder).GetDirectories().Select(subfolder => subfolder.Name);
        return [.. record.Shape.AllTables().Select(table => table.Name).Intersect(present)];
    }

    private static void DeleteUnrecordedTables(string folder)
    {
        // A run makes no links, and one may lead to another run's results.
        var subfolders = new DirectoryInfo(folder).GetDirectories().Where(subfolder => subfolder.LinkTarget is null);
        foreach (var subfolder in subfolders)
        {
            string[] parts = [.. Parts(folder, subfolder.Name).Where(IsPartOfFurtherTable)];
            if (parts.Length > 0)
            {
                Delete(parts, subfolder.FullName);
            }
        }
    }

    /// <summary>
    /// Tells a run's file by its content, for want of a record. It has a footer that only a run writes. It lacks the
    /// main table's outcome columns, since a main table under another name is a copy that somebody wanted to keep.
    /// </summary>
    private static bool IsPartOfFurtherTable(string path)
    {
        try
        {
            using var part = new PartReader(path);
            bool isOfEvaluations = Path.GetFileName(Path.GetDirectoryName(path)) == EvaluationShape.TableName;
            return isOfEvaluations || !TableSchema.OutcomeColumns.All(part.HasColumn);
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static IEnumerable<string> Parts(string folder, string table) =>
        PartFiles.List(folder, table).Where(PartFiles.HasPartName);

    private static void Delete(IEnumerable<string> parts, string tableFolder)
    {
        foreach (string part in parts)
        {
            File.Delete(part);
        }

        DeleteIfEmpty(tableFolder);
        if (Directory.Exists(tableFolder))
        {
            DiskSync.Folder(tableFolder);
        }
    }
}

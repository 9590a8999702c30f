namespace AcidSweep.Storage;

/// <summary>
/// Brings the files of one part into step. A crash can come between their renames, so an index counts only if every table
/// has it. Each file is replaced whole, so a crash here is mended by doing the same again.
/// </summary>
internal static class PartRepair
{
    /// <summary>Returns what the part holds afterwards. The main table comes first. With <paramref name="dropFailed"/>, points that are not ok are removed too.</summary>
    public static PartContents Reconcile((string Path, TableSchema Table)[] files, bool dropFailed)
    {
        PartContents?[] found = Array.ConvertAll(files, file => File.Exists(file.Path) ? Footer(file.Path) : null);
        var main = found[0] ?? new();
        var dropped = new IndexSet(
            found.Skip(1).SelectMany(other => main.Done.Ranges.SelectMany((other ?? new()).Done.Missing))
        );
        if (dropFailed && main.Failures.Count > 0)
        {
            AddFailed(files[0].Path, dropped);
        }

        var kept = new IndexSet(main.Done.Ranges.SelectMany(dropped.Missing));
        foreach (var (i, (path, table)) in files.Index().Where(pair => found[pair.Index]?.Done.Count != kept.Count))
        {
            var contents = Rewrite(path, table, kept);
            main = i == 0 ? contents : main;
        }

        return main;
    }

    private static PartContents Footer(string path)
    {
        using var part = new PartReader(path);
        return part.Contents;
    }

    private static void AddFailed(string path, IndexSet failed)
    {
        using var part = new PartReader(path);
        for (int group = 0; group < part.Groups; group++)
        {
            using var rows = part.Read(group, new(TableSchema.Main, [TableSchema.Status]));
            for (int row = 0; row < rows.Count; row++)
            {
                failed.Add(rows.Texts(0)[row] == "ok" ? default : new(rows.Indices[row], rows.Indices[row] + 1));
            }
        }
    }

    private static PartContents Rewrite(string path, TableSchema table, IndexSet kept)
    {
        var (contents, counted) = (new PartContents(kept, []), -1L);
        using var writer = new PartWriter(path, table, extend: false);
        using (var old = File.Exists(path) ? new PartReader(path) : null)
        {
            for (int group = 0; group < old?.Groups; group++)
            {
                using RowBuffer all = old.Read(group, table),
                    rows = all.Where(kept.Contains);
                writer.Write([rows]);
                if (table.Name == TableSchema.Main)
                {
                    counted = RowBatch.CountFailures(rows, contents.Failures, counted);
                }
            }
        }

        writer.Publish(contents);
        return contents;
    }
}

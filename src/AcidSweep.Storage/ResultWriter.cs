namespace AcidSweep.Storage;

/// <summary>What the engine needs of the place where rows go.</summary>
internal interface IResultSink : IDisposable
{
    /// <summary>Takes over a batch. Its rows are safe only after the next commit.</summary>
    void Add(RowBatch batch);

    void Commit();

    /// <summary>Notes the session's progress in the run's record.</summary>
    void Record(Session session);
}

/// <summary>
/// Streams batches into parts. While the newest part is small, a commit replaces it with a longer one, so that a slow run
/// does not leave thousands of tiny files.
/// </summary>
internal sealed class ResultWriter(RunFolder folder) : IResultSink
{
    private const long GroupCells = 1_000_000;
    private const long PartBytes = 64 << 20;
    private const long SmallBytes = 4 << 20;
    private const int SmallGroups = 256;

    private readonly IReadOnlyList<TableSchema> tables = folder.Manifest.Shape.Tables;
    private readonly List<RowBatch> waiting = [];
    private readonly List<PartWriter> open = [];
    private PartContents contents = new();
    private int number = folder.NextPart;
    private int groups;
    private long waitingCells;

    public void Add(RowBatch batch)
    {
        waiting.Add(batch);

        // A batch without rows still costs memory.
        if ((waitingCells += batch.Cells + 100) >= GroupCells)
        {
            WriteGroup();
            if (open.Sum(part => part.Bytes) >= PartBytes)
            {
                Commit();
            }
        }
    }

    public void Commit()
    {
        // The first commit of a new run writes empty tables, so that they can be queried at once.
        if (waiting.Count > 0 || (number == 0 && groups == 0))
        {
            WriteGroup();
        }

        // The main table goes last: it is the one that says an index is done.
        long bytes = open.Sum(part => part.Bytes);
        for (int i = open.Count - 1; i >= 0; i--)
        {
            open[i].Publish(contents);
        }

        Dispose();
        if (bytes >= SmallBytes || groups >= SmallGroups)
        {
            (number, groups, contents) = (number + 1, 0, new());
        }
    }

    public void Record(Session session) =>
        (folder.Manifest with { Sessions = [.. folder.Manifest.Sessions, session] }).Write(folder.Path);

    public void Dispose()
    {
        open.ForEach(part => part.Dispose());
        open.Clear();
    }

    private void WriteGroup()
    {
        for (int i = open.Count; i < tables.Count; i++)
        {
            open.Add(new(folder.PartPath(tables[i].Name, number), tables[i], extend: contents.Done.Count > 0));
        }

        waiting.Sort((a, b) => a.Range.Start.CompareTo(b.Range.Start));
        foreach (var (i, part) in open.Index())
        {
            part.Write([.. waiting.Select(batch => batch.Tables[i])]);
        }

        foreach (var batch in waiting)
        {
            contents.Done.Add(batch.Range);
            RowBatch.CountFailures(batch.Tables[0], contents.Failures);
            batch.Dispose();
        }

        waiting.Clear();
        (waitingCells, groups) = (0, groups + 1);
    }
}

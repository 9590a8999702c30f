namespace AcidSweep.Storage;

/// <summary>A part that is being written: one hidden file for each table. Once published, it never grows.</summary>
internal sealed class OpenPart(string folder, IReadOnlyList<TableSchema> tables, int number) : IDisposable
{
    private readonly List<PartWriter> files = [];
    private readonly PartContents contents = new();

    public bool HasRows => contents.Done.Count > 0;

    public long Bytes => files.Sum(file => file.Bytes);

    /// <summary>Makes a spool's file that of the main table, before anything else is written.</summary>
    public void StartFrom(RowSpool spool)
    {
        var file = spool.HandOver();
        file.Redirect(PartFiles.PathOf(folder, tables[0].Name, number));
        files.Add(file);
    }

    /// <summary>Writes batches as one row group of each table, and disposes of them.</summary>
    public void Write(IEnumerable<RowBatch> batches)
    {
        foreach (var table in tables.Skip(files.Count))
        {
            files.Add(new(PartFiles.PathOf(folder, table.Name, number), table));
        }

        // Readers count on the rows of a group being in index order.
        RowBatch[] sorted = [.. batches.OrderBy(batch => batch.Range.Start)];
        WriteMainTable(sorted);
        foreach (var (table, file) in files.Index().Skip(1))
        {
            file.Write([.. sorted.Select(batch => batch.Tables[table])]);
        }

        foreach (var batch in sorted)
        {
            contents.Done.Add(batch.Range);
            RowBatch.CountFailures(batch.MainTable, contents.Failures);
            batch.Dispose();
        }
    }

    /// <inheritdoc cref="AtomicFile.Publish"/>
    public void Publish(Action mayPublish)
    {
        // The main table goes last: it is the one that says an index is done.
        for (int table = files.Count - 1; table >= 0; table--)
        {
            files[table].Publish(contents, mayPublish);
        }
    }

    /// <summary>Throws away what was not published.</summary>
    public void Dispose()
    {
        foreach (var file in files)
        {
            file.Dispose();
        }

        files.Clear();
    }

    /// <summary>The rows of a batch that is encoded, or has a spool, get row groups of their own.</summary>
    private void WriteMainTable(RowBatch[] sorted)
    {
        List<RowBuffer> waiting = [];
        foreach (var batch in sorted)
        {
            if (batch.Encoded is not null)
            {
                files[0].Write((EncodedGroup)batch.Encoded);
            }
            else if (batch.Spool is not null)
            {
                WriteAfterSpool(batch);
            }
            else
            {
                waiting.Add(batch.MainTable);
            }
        }

        files[0].Write(waiting);
    }

    /// <summary>The rest of the spooled point follows its earlier rows, and the points before it come last.</summary>
    private void WriteAfterSpool(RowBatch batch)
    {
        long spooled = batch.Range.End - 1;
        using var rest = batch.MainTable.Where(index => index == spooled);
        using var others = batch.MainTable.Where(index => index != spooled);
        files[0].Write([rest]);
        files[0].Write([others]);
    }
}

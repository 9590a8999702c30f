namespace AcidSweep.Storage;

/// <summary>A part that is being written: one hidden file for each table. Once published, it never grows.</summary>
internal sealed class OpenPart(string folder, IReadOnlyList<TableSchema> tables, int number) : IDisposable
{
    private readonly List<PartWriter> files = [];
    private readonly PartContents contents = new();

    public bool HasRows => contents.Done.Count > 0;

    public long Bytes => files.Sum(file => file.Bytes);

    /// <summary>Writes batches without a spool as one row group of each table, and disposes of them.</summary>
    public void Write(IEnumerable<RowBatch> batches)
    {
        StartMissingFiles();

        // Readers count on the rows of a group being in index order.
        RowBatch[] sorted = [.. batches.OrderBy(batch => batch.Range.Start)];
        WriteMainTable(sorted);
        Complete(sorted);
    }

    /// <summary>The same for the part's first batch, whose spool becomes the file of the main table.</summary>
    public void StartFrom(RowBatch batch, RowSpool spool)
    {
        var main = spool.HandOver();
        main.Redirect(PartFiles.PathOf(folder, tables[0].Name, number));
        files.Add(main);
        StartMissingFiles();

        // The rest of the spooled point follows its earlier rows, and the points before it come last.
        long spooled = batch.Range.End - 1;
        using var rest = batch.MainTable.Where(index => index == spooled);
        using var others = batch.MainTable.Where(index => index != spooled);
        main.Write([rest]);
        main.Write([others]);
        Complete([batch]);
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

    private void StartMissingFiles()
    {
        foreach (var table in tables.Skip(files.Count))
        {
            files.Add(new(PartFiles.PathOf(folder, table.Name, number), table));
        }
    }

    /// <summary>The rows of a batch that is encoded get a row group of their own.</summary>
    private void WriteMainTable(RowBatch[] sorted)
    {
        List<RowBuffer> plain = [];
        foreach (var batch in sorted)
        {
            if (batch.Encoded is EncodedGroup encoded)
            {
                files[0].Write(encoded);
            }
            else
            {
                plain.Add(batch.MainTable);
            }
        }

        files[0].Write(plain);
    }

    /// <summary>Writes the further tables, records the points as done, and disposes of the batches.</summary>
    private void Complete(RowBatch[] sorted)
    {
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
}

namespace AcidSweep.Storage;

/// <summary>Writes one Parquet file of a table, which appears when it is published.</summary>
internal sealed class PartWriter : IDisposable
{
    /// <summary>More rows are cut into several row groups, since a reader holds a whole group in memory.</summary>
    private const int MaxGroupRows = 1 << 18;

    /// <summary>The disk is set to work each time that so many more bytes were written.</summary>
    private const int BytesPerDiskHint = 4 << 20;

    /// <summary>
    /// What lies further back has reached the disk, and leaves the system's cache. The next bytes then use the same
    /// memory again, which is several times faster than fresh memory on a virtual machine.
    /// </summary>
    private const int CachedBytes = 2 * BytesPerDiskHint;

    private readonly TableSchema table;
    private readonly AtomicFile file;
    private readonly ParquetFile parquet;
    private readonly GroupEncoder encoder = new();
    private long bytesAtLastHint;

    public PartWriter(string path, TableSchema table)
    {
        this.table = table;
        file = new(path);
        parquet = new(file, table);
    }

    /// <summary>The size of the file so far.</summary>
    public long Bytes => file.Position;

    /// <summary>Writes these buffers in order, in as few row groups as may be.</summary>
    public void Write(IReadOnlyList<RowBuffer> buffers)
    {
        if (buffers is [{ Count: <= MaxGroupRows } only])
        {
            WriteGroup(only);
            return;
        }

        using var joined = new RowBuffer(table, (int)Math.Min(buffers.Sum(rows => (long)rows.Count), MaxGroupRows));
        foreach (var rows in buffers)
        {
            for (int start = 0; start < rows.Count; )
            {
                int count = Math.Min(rows.Count - start, MaxGroupRows - joined.Count);
                joined.Append(rows, start, count);
                start += count;
                if (joined.Count == MaxGroupRows)
                {
                    WriteGroup(joined);
                    joined.Truncate(0);
                }
            }
        }

        WriteGroup(joined);
    }

    /// <summary>Writes a row group that is encoded already.</summary>
    public void Write(EncodedGroup group)
    {
        parquet.Append(group);
        if (Bytes - bytesAtLastHint >= BytesPerDiskHint)
        {
            DiskSync.Anticipate(file);
            DiskSync.Uncache(file, length: Bytes - CachedBytes);
            bytesAtLastHint = Bytes;
        }
    }

    /// <summary>Ends the file with a footer that lists <paramref name="contents"/>, and gives it its name.</summary>
    public void Publish(PartContents contents, Action? mayPublish = null)
    {
        parquet.End(contents.ToMetadata());
        file.Publish(mayPublish);
    }

    /// <summary>Changes the path that it will be published under, within its folder.</summary>
    public void Redirect(string path) => file.Destination = path;

    /// <summary>Ends the file unpublished, and gives it up to a reader.</summary>
    public PartReader ReadBack()
    {
        parquet.End(new PartContents().ToMetadata());

        // A full disk must show here, and not to the reader as a damaged file.
        file.Flush();
        return new(file.Name, () => file);
    }

    public void Dispose() => file.Dispose();

    private void WriteGroup(RowBuffer rows)
    {
        if (rows.Count > 0)
        {
            using var group = encoder.Encode(rows);
            Write(group);
        }
    }
}

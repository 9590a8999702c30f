namespace AcidSweep.Storage;

/// <summary>
/// Writes a point's rows to a hidden Parquet file, on another thread, while the point goes on. The file then becomes
/// the main table of a part, so its rows need not be copied.
/// </summary>
/// <param name="table">The main table.</param>
/// <param name="newFile">Starts a file in that table's folder.</param>
internal sealed class RowSpool(TableSchema table, Func<PartWriter> newFile) : IRowSpool
{
    /// <summary>The rows that were taken last.</summary>
    private readonly RowBuffer piece = new(table);
    private readonly BackgroundWork writing = new("spool");
    private PartWriter? file;
    private int owners = 1;

    public long Cells { get; private set; }

    public bool TryTake(RowBuffer rows, int first)
    {
        if (!writing.TryFinish())
        {
            return false;
        }

        piece.Append(rows, first, rows.Count - first);
        rows.Truncate(first);
        Cells = piece.Cells;
        writing.Start(WritePiece);
        return true;
    }

    public void Amend(Action<RowSlot> change)
    {
        if (writing.TryFinish())
        {
            writing.Start(() => Rewrite(change));
        }
    }

    public void Close()
    {
        writing.Dispose();
        piece.Dispose();
    }

    public IRowSpool Share()
    {
        Interlocked.Increment(ref owners);
        return this;
    }

    /// <summary>
    /// Gives up the file. A fault in writing it comes out here, where it stops the run, and not as a failed point.
    /// </summary>
    public PartWriter HandOver()
    {
        writing.Finish();
        return Interlocked.Exchange(ref file, null) ?? throw new InvalidOperationException("a spool was stored twice");
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref owners) == 0)
        {
            Close();
            file?.Dispose();
        }
    }

    private void WritePiece()
    {
        file ??= newFile();
        file.Write([piece]);
        piece.Truncate(0);
    }

    private void Rewrite(Action<RowSlot> change)
    {
        using var written = file!.ReadBack();
        file = newFile();
        for (int group = 0; group < written.GroupCount; group++)
        {
            using var rows = written.Read(group, table);
            for (int position = 0; position < rows.Count; position++)
            {
                change(new(rows, position));
            }

            file.Write([rows]);
        }
    }
}

namespace AcidSweep.Storage;

/// <summary>The spools of one session, whose files lie hidden among the parts of the main table.</summary>
internal sealed class SpoolFiles(string folder, TableSchema table) : IDisposable
{
    /// <summary>Sets their names apart from those of a session that has taken the folder over.</summary>
    private readonly Lazy<Guid> session = new(Guid.NewGuid);
    private int count;

    public IRowSpool NewSpool() => new RowSpool(table, NewFile);

    /// <summary>Removes the files of points that were still running when the session ended.</summary>
    public void Dispose()
    {
        if (count == 0)
        {
            return;
        }

        try
        {
            AtomicFile.DeleteLeftovers(Path.Combine(folder, table.Name), NameOf("*"));
        }
        catch (Exception error) when (RunFolder.IsFileError(error))
        {
            // The next session removes them, as it does after a crash.
        }
    }

    private PartWriter NewFile() =>
        new(Path.Combine(folder, table.Name, NameOf($"{Interlocked.Increment(ref count)}")), table);

    private string NameOf(string number) => $"{PartFiles.Prefix}spool-{session.Value:N}-{number}";
}

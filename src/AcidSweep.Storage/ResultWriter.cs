namespace AcidSweep.Storage;

/// <summary>What the engine needs of the place where rows go.</summary>
internal interface IResultSink : IDisposable
{
    /// <summary>Takes over a batch. Its rows are safe only after the next commit.</summary>
    void Add(RowBatch batch);

    /// <summary>Makes every batch so far survive a crash.</summary>
    void Commit();

    /// <summary>Notes the session's progress in the run's record.</summary>
    void Record(Session session);
}

/// <summary>
/// Streams batches into parts. While the newest part is small, a commit replaces it with a longer one, so that a slow
/// run does not leave thousands of tiny files.
/// </summary>
internal sealed class ResultWriter(RunFolder folder) : IResultSink
{
    /// <summary>Waiting batches become a row group at this size: about 8 MB, which encodes efficiently.</summary>
    private const long CellsPerGroup = 1_000_000;

    /// <summary>What a batch costs in memory apart from its rows, so that batches without rows add up too.</summary>
    private const long OverheadCellsPerBatch = 100;

    /// <summary>A part of this size is committed without being asked, which bounds the size of a file.</summary>
    private const long MaxPartBytes = 64 << 20;

    /// <summary>Extending a part copies it, so a part of this size is closed for good.</summary>
    private const long MaxExtendedBytes = 4 << 20;

    /// <summary>So is a part of this many row groups, each of which lengthens the footer and slows readers.</summary>
    private const int MaxExtendedGroups = 256;

    private readonly IReadOnlyList<TableSchema> tables = folder.Manifest.Shape.Tables;
    private readonly List<RowBatch> waitingBatches = [];
    private long waitingCells;

    /// <summary>The current part's unpublished files, by table. There are none just after a commit.</summary>
    private readonly List<PartWriter> openFiles = [];
    private int partNumber = folder.NextPart;
    private PartContents partContents = new();
    private int partGroups;

    private long OpenBytes => openFiles.Sum(file => file.Bytes);

    public void Add(RowBatch batch)
    {
        waitingBatches.Add(batch);
        waitingCells += batch.Cells + OverheadCellsPerBatch;
        if (waitingCells < CellsPerGroup)
        {
            return;
        }

        WriteGroup();
        if (OpenBytes >= MaxPartBytes)
        {
            Commit();
        }
    }

    public void Commit()
    {
        // The first commit of a new run writes empty tables, so that they can be queried at once.
        bool nothingWrittenYet = partNumber == 0 && partGroups == 0;
        if (waitingBatches.Count > 0 || nothingWrittenYet)
        {
            WriteGroup();
        }

        bool partIsFull = OpenBytes >= MaxExtendedBytes || partGroups >= MaxExtendedGroups;
        PublishFiles();
        if (partIsFull)
        {
            StartNextPart();
        }
    }

    public void Record(Session session)
    {
        var manifest = folder.Manifest with { Sessions = [.. folder.Manifest.Sessions, session] };
        manifest.Write(folder.Path);
    }

    /// <summary>Throws away what was not committed.</summary>
    public void Dispose() => CloseFiles();

    /// <summary>Writes the waiting batches as one row group of each table.</summary>
    private void WriteGroup()
    {
        if (openFiles.Count == 0)
        {
            OpenFiles();
        }

        // Readers count on the rows of a group being in index order.
        waitingBatches.Sort((one, other) => one.Range.Start.CompareTo(other.Range.Start));
        foreach (var (table, file) in openFiles.Index())
        {
            file.Write([.. waitingBatches.Select(batch => batch.Tables[table])]);
        }

        foreach (var batch in waitingBatches)
        {
            partContents.Done.Add(batch.Range);
            RowBatch.CountFailures(batch.MainTable, partContents.Failures);
            batch.Dispose();
        }

        waitingBatches.Clear();
        waitingCells = 0;
        partGroups++;
    }

    private void OpenFiles()
    {
        bool extend = partContents.Done.Count > 0;
        foreach (var table in tables)
        {
            openFiles.Add(new(PartFiles.PathOf(folder.Path, table.Name, partNumber), table, extend));
        }
    }

    private void PublishFiles()
    {
        // The main table goes last: it is the one that says an index is done.
        for (int table = openFiles.Count - 1; table >= 0; table--)
        {
            openFiles[table].Publish(partContents);
        }

        CloseFiles();
    }

    private void CloseFiles()
    {
        foreach (var file in openFiles)
        {
            file.Dispose();
        }

        openFiles.Clear();
    }

    private void StartNextPart()
    {
        partNumber++;
        partContents = new();
        partGroups = 0;
    }
}

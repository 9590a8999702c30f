namespace AcidSweep.Storage;

/// <summary>What the engine needs of the place where rows go.</summary>
internal interface IResultSink : IDisposable
{
    /// <summary>Says that the model has started somewhere, so that results which are to be discarded may go.</summary>
    void Begin();

    /// <summary>Takes over a batch. Its rows are safe only after the next commit.</summary>
    void Add(RowBatch batch);

    /// <summary>The same for evaluations. They are made safe before any batch that comes after them.</summary>
    void AddEvaluations(RowBuffer rows);

    void Log(RunEvent entry);

    /// <summary>Takes a file out of the record, since it has turned out to be the program's output.</summary>
    void ForgetModelFile(string name);

    /// <summary>Makes every batch so far survive a crash, and notes the session's progress.</summary>
    void Commit(Session progress, bool isLast);
}

/// <summary>
/// Streams batches into parts. A part at every commit would leave a slow run with tens of thousands of tiny files, so
/// parts get rarer as a session goes on. Between them, a commit goes to the <see cref="Journal"/>.
/// </summary>
internal sealed class ResultWriter(RunFolder folder) : IResultSink
{
    /// <summary>Waiting batches become a row group at this size: about 8 MB, which encodes efficiently.</summary>
    private const long CellsPerGroup = 1_000_000;

    /// <summary>What a batch costs in memory apart from its rows, so that batches without rows add up too.</summary>
    private const long OverheadCellsPerBatch = 100;

    /// <summary>A part of this size is published without being asked, which bounds the size of a file.</summary>
    private const long MaxPartBytes = 64 << 20;

    /// <summary>
    /// The tables are behind by at most this share of the session's time. That makes 120 parts in an hour.
    /// </summary>
    private const double LagShare = 0.05;

    /// <summary>And by at most this many seconds, which makes 288 parts a day.</summary>
    private const double MaxLagSeconds = 300;

    /// <summary>
    /// Each column adds some 400 bytes to a part and to the record, so wide tables are written less often.
    /// </summary>
    private const double LagSecondsPerColumn = 0.01;

    private readonly double leastLag =
        LagSecondsPerColumn * folder.Manifest.Shape.Tables.Sum(table => table.Columns.Count);
    private readonly EvaluationWriter? evaluations = folder.Manifest.Shape.Evaluations is { } shape
        ? new(folder, shape.Table)
        : null;

    private readonly List<RowBatch> waitingBatches = [];
    private long waitingCells;

    /// <summary>How many of the waiting batches, from the first, are in the journal.</summary>
    private int journalledBatches;
    private Journal? journal;
    private OpenPart? part;
    private double publishedAt = double.NegativeInfinity;
    private Session? recorded;

    public void Begin() => folder.Begin();

    public void Add(RowBatch batch)
    {
        if (batch.Files.Count > 0)
        {
            folder.Verify();
            KeptFiles.Write(folder.Path, batch.Files);
            batch = batch with { Files = [] };
        }

        batch = StoredTypes.Convert(batch, folder.Manifest.Shape.Tables, folder.Points);
        if (batch.Spool is RowSpool spool)
        {
            AddSpooled(batch, spool);
        }
        else if (batch.Encoded is null)
        {
            waitingBatches.Add(batch);
            waitingCells += batch.Cells + OverheadCellsPerBatch;
        }
        else
        {
            part ??= folder.StartPart();
            part.Write([batch]);
        }

        // The journal takes only plain rows. Once a part is open, the next commit publishes that instead.
        if (waitingCells >= CellsPerGroup)
        {
            WriteGroup();
        }

        if (part?.Bytes >= MaxPartBytes)
        {
            // Publishing clears the journal, so what waits there must go into the part too.
            WriteGroup();
            Publish();
        }
    }

    public void AddEvaluations(RowBuffer rows) => evaluations!.Add(rows);

    public void Log(RunEvent entry) => folder.Log(entry);

    public void ForgetModelFile(string name)
    {
        folder.ForgetModelFile(name);
        recorded = null;
    }

    public void Commit(Session progress, bool isLast)
    {
        if (!folder.HasBegun)
        {
            return;
        }

        folder.Verify();
        double lag = Math.Clamp(LagShare * progress.Seconds, leastLag, MaxLagSeconds);
        bool isDue = isLast || progress.Seconds - publishedAt >= lag;
        evaluations?.Commit(progress.Seconds, isLast ? 0 : lag);

        // The first commit of a new run writes its tables even if they are empty, so that they can be queried at once.
        bool publishes = part is not null || folder.NextPart == 0 || (isDue && waitingBatches.Count > 0);
        if (publishes)
        {
            // An empty part must not hold back the first rows.
            publishedAt = WriteGroup().HasRows ? progress.Seconds : publishedAt;
            Publish();
        }
        else if (journalledBatches < waitingBatches.Count)
        {
            journal ??= new(folder.Path, Journal.OfPoints, folder.Session);
            journal.Append(waitingBatches.Skip(journalledBatches));
            journalledBatches = waitingBatches.Count;
        }

        if (publishes || isLast || IsNews(progress, lag))
        {
            folder.Record(progress);
            recorded = progress;
        }

        folder.SyncLog();
    }

    /// <summary>Throws away what was not committed.</summary>
    public void Dispose()
    {
        evaluations?.Dispose();
        journal?.Dispose();
        part?.Dispose();
    }

    private static IEnumerable<bool> Presence(Session session) => session.Nodes.Select(node => node.Connected);

    /// <summary>The record of a wide study is large, so it is not written at every commit.</summary>
    private bool IsNews(Session progress, double lag) =>
        recorded is null
        || progress.Seconds - recorded.Seconds >= lag
        || progress.Best != recorded.Best
        || !Presence(progress).SequenceEqual(Presence(recorded));

    /// <summary>The spool's file is the start of a part, so one that is open must be published first.</summary>
    private void AddSpooled(RowBatch batch, RowSpool spool)
    {
        if (part is not null)
        {
            WriteGroup();
            Publish();
        }

        part = folder.StartPart();
        part.StartFrom(batch, spool);
    }

    private OpenPart WriteGroup()
    {
        part ??= folder.StartPart();
        part.Write(waitingBatches);
        waitingBatches.Clear();
        waitingCells = 0;
        journalledBatches = 0;
        return part;
    }

    private void Publish()
    {
        evaluations?.MakeSafe();
        folder.Publish(part!);
        part = null;
        journal?.Clear();
    }
}

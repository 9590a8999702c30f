namespace AcidSweep.Studies;

/// <summary>
/// One worker's solver of a study. A kind of study fills in the rows of one point; a point that throws costs one row.
/// </summary>
/// <param name="layout">The study.</param>
/// <param name="evaluated">The models that get <see cref="Runners"/>.</param>
internal abstract class PointSolver(StudyLayout layout, IEnumerable<BoundModel> evaluated) : IRangeSolver
{
    /// <summary>A batch ends once it holds this many cells, which bounds a worker's memory.</summary>
    private const long BatchCells = 400_000;

    /// <summary>Reading the clock costs as much as a fast point, so among those it is read this seldom.</summary>
    private const int FastPointsPerReading = 32;
    private const double MicrosecondsOfFastPoint = 1;

    /// <summary>
    /// A piece of a spool becomes a row group, which encodes well from about so many cells and rows on.
    /// </summary>
    private const int CellsPerPiece = 1_000_000;
    private const int FewestRowsPerPiece = 4_096;

    private readonly int rowsPerPiece = Math.Max(CellsPerPiece / layout.Tables[0].Columns.Count, FewestRowsPerPiece);
    private RowBuffer[] tables = [];
    private List<KeptFile> files = [];
    private long cellsOfFiles;
    private bool isHandedBack;
    private Func<IRowSpool>? newSpool;

    /// <summary>That of the current point, until its batch takes it.</summary>
    private IRowSpool? spool;

    protected StudyLayout Layout => layout;

    protected ParameterSpace Space { get; } = layout.Space;

    protected ModelRunner[] Runners { get; } = [.. evaluated.Select(model => new ModelRunner(model))];

    /// <summary>The current point's parameters, by slot.</summary>
    protected double[] Values { get; } = new double[layout.Space.Names.Count];

    /// <summary>The rows of the main table in this batch so far.</summary>
    protected int RowCount => tables[0].Count;

    protected RowBuffer MainRows => tables[0];

    protected int FurtherRowCount => tables[1].Count;

    protected RowBuffer FurtherRows => tables[1];

    /// <summary>The calls of this batch's searches, once there are any.</summary>
    protected RowBuffer? Evaluations { get; set; }

    /// <summary>Whether a point may end this batch with a <see cref="HandBackException"/>.</summary>
    protected bool MayHandBack { get; private set; }

    public RowBatch Solve(IndexRange range, TimeSpan budget, CancellationToken stop, SolveCursor? cursor = null)
    {
        MayHandBack = cursor is not null;
        cursor ??= new(range.Start);
        newSpool = cursor.NewSpool;
        int fullRows = (int)(BatchCells / (layout.Tables[0].Columns.Count + 1));
        BeginBatch(expectedRows: (int)Math.Min(range.Length, fullRows));
        long started = layout.Clock.GetTimestamp();
        long index = range.Start;
        long nextReading = index;
        while (index < range.End && !IsFull(fullRows))
        {
            cursor.Index = index;
            index += SolveGuarded(new(layout.Seed, index, stop), Math.Min(range.End - index, fullRows - RowCount));
            if (cursor.IsCut || isHandedBack || spool is not null)
            {
                break;
            }

            if (index < nextReading)
            {
                continue;
            }

            stop.ThrowIfCancellationRequested();
            var elapsed = layout.Clock.GetElapsedTime(started);
            if (elapsed > budget)
            {
                break;
            }

            bool pointsAreFast = elapsed.TotalMicroseconds < MicrosecondsOfFastPoint * (index - range.Start);
            nextReading = index + (pointsAreFast ? FastPointsPerReading : 1);
        }

        spool?.Close();
        return new(new(range.Start, index), tables)
        {
            Files = files,
            Evaluations = Evaluations is { Count: > 0 } ? Evaluations : null,
            HandedBack = isHandedBack,
            Spool = Interlocked.Exchange(ref spool, null),
        };
    }

    public RowBatch Fail(long index, string why)
    {
        BeginBatch(expectedRows: 1);
        Space.Fill(index, Values);
        AddRow(index, Outcome.Failed(why));
        return new(new(index, index + 1), tables);
    }

    public void Dispose()
    {
        DropSpool();
        foreach (var runner in Runners)
        {
            runner.Dispose();
        }
    }

    /// <summary>Adds the rows of the point whose parameters are in <see cref="Values"/>.</summary>
    protected abstract void SolvePoint(in PointContext point);

    /// <summary>
    /// Adds the rows of 1 to <paramref name="available"/> points from this one, and returns how many.
    /// </summary>
    protected virtual int SolveSome(in PointContext point, long available)
    {
        Space.Fill(point.Index, Values);
        SolvePoint(WithOwnSeed(point));
        return 1;
    }

    /// <summary>The context of the point that is in <see cref="Values"/>, with its seed if it is a replicate.</summary>
    protected PointContext WithOwnSeed(in PointContext point) =>
        Space.Replication is { } rule ? point with { OwnSeed = (long)Values[rule.SeedSlot] } : point;

    /// <summary>Adds a row to the main table, with <see cref="Values"/> in its parameters' columns.</summary>
    protected RowSlot AddRow(long index)
    {
        var row = new RowSlot(tables[0], tables[0].Add(index));
        layout.Point.Write(row, Values);
        return row;
    }

    /// <summary>Adds a row whose outcome is known already.</summary>
    protected RowSlot AddRow(long index, in Outcome outcome)
    {
        var row = AddRow(index);
        WriteOutcome(row, outcome);
        return row;
    }

    /// <summary>
    /// Moves a point's rows so far out of memory, if they are many, with the outcome that they have if the point ends
    /// ok. It must get another row, and end with <see cref="WriteOutcomeSince"/>.
    /// </summary>
    /// <exception cref="WorkLimitException">The disk takes no more, so there is no use in going on.</exception>
    protected void SpoolIfMany(int firstRow, in Outcome ok)
    {
        if (newSpool is null || RowCount - firstRow < rowsPerPiece)
        {
            return;
        }

        WriteOutcomeSince(firstRow, ok);
        spool ??= newSpool();
        if (!spool.TryTake(tables[0], firstRow))
        {
            throw new WorkLimitException("its rows cannot be written");
        }
    }

    protected RowSlot AddFurtherRow(long index) => new(tables[1], tables[1].Add(index));

    /// <summary>The same for a kind that has several further tables.</summary>
    protected RowSlot AddRowTo(TableBuilder table, long index)
    {
        var rows = Array.Find(tables, rows => rows.Schema.Name == table.Name)!;
        return new(rows, rows.Add(index));
    }

    /// <summary>Adds the files of a model's latest evaluation to the batch, in a folder named for any label.</summary>
    protected void KeepFilesOf(ModelRunner runner)
    {
        var kept = ((IFileKeeper)runner.Evaluator).KeptFiles;
        string label = runner.Model.Label;
        files.AddRange(kept.Select(file => label.Length > 0 ? file with { Name = $"{label}/{file.Name}" } : file));
        cellsOfFiles += kept.Sum(file => file.Cells);
        kept.Clear();
    }

    protected void WriteOutcome(RowSlot row, in Outcome outcome) => layout.Outcome.Write(row, outcome);

    /// <summary>
    /// Gives one outcome to the rows that were added since <see cref="RowCount"/> had this value. Spooled rows keep the
    /// one that they have if it is ok, and are written again if it is not.
    /// </summary>
    protected void WriteOutcomeSince(int firstRow, Outcome outcome)
    {
        for (int position = firstRow; position < RowCount; position++)
        {
            WriteOutcome(new(tables[0], position), outcome);
        }

        if (!outcome.IsOk)
        {
            spool?.Amend(row => WriteOutcome(row, outcome));
        }
    }

    private void BeginBatch(int expectedRows)
    {
        var main = new RowBuffer(layout.Tables[0], expectedRows);
        tables = [main, .. layout.Tables.Skip(1).Select(schema => new RowBuffer(schema))];
        files = [];
        cellsOfFiles = 0;
        Evaluations = null;
        isHandedBack = false;

        // A lease that was stopped may have left one.
        DropSpool();
    }

    private void DropSpool()
    {
        spool?.Dispose();
        spool = null;
    }

    private bool IsFull(int fullRows) =>
        RowCount >= fullRows
        || cellsOfFiles + (Evaluations?.Cells ?? 0) >= BatchCells
        || (tables.Length > 1 && FurtherCells() >= BatchCells);

    private long FurtherCells()
    {
        long cells = 0;
        foreach (var table in tables.AsSpan(1))
        {
            cells += table.Cells;
        }

        return cells;
    }

    private int SolveGuarded(in PointContext point, long available)
    {
        try
        {
            return SolveSome(point, available);
        }
        catch (Exception error) when (error is not ModelUnusableException && !point.Stop.IsCancellationRequested)
        {
            // What the point wrote before it threw may be half a result.
            foreach (var table in tables)
            {
                table.Truncate(table.Indices.LastIndexOfAnyExceptInRange(point.Index, long.MaxValue) + 1);
            }

            DropSpool();
            isHandedBack = error is HandBackException;
            if (isHandedBack)
            {
                return 1;
            }

            Space.Fill(point.Index, Values);
            var outcome = error is WorkLimitException ? Outcome.NotConverged(error.Message) : Outcome.Failed(error);
            AddRow(point.Index, outcome);
            return 1;
        }
    }
}

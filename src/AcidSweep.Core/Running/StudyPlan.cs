namespace AcidSweep.Core;

/// <summary>
/// A checked study: a pure function from an index to rows. It is immutable, and shared by all workers of a process.
/// </summary>
/// <param name="Shape">Its size and tables.</param>
/// <param name="Models">What it solves.</param>
/// <param name="Points">Which point each index stands for.</param>
/// <param name="Notes">Things that are allowed but that the user may not have meant.</param>
/// <param name="CreateSolver">Makes one worker's solver.</param>
internal sealed record StudyPlan(
    StudyShape Shape,
    IReadOnlyList<ModelDefinition> Models,
    IPointMap Points,
    IReadOnlyList<string> Notes,
    Func<IRangeSolver> CreateSolver
)
{
    /// <summary>It is null unless its points are searches.</summary>
    public ISearchPlan? Searches { get; init; }

    /// <summary>Whether its rows come with files.</summary>
    public bool KeepsFiles { get; init; }

    /// <summary>Lines that show what its programs would be given for an index.</summary>
    public Func<long, IEnumerable<string>> Preview { get; init; } = _ => [];
}

/// <summary>
/// Finds the points of another study's rows in this one. The rows must have this study's columns, of whatever type.
/// </summary>
internal interface IPointMap
{
    /// <summary>Whether a point's random draws follow from its index.</summary>
    bool DrawsByIndex { get; }

    /// <summary>Whether a column has integers that a column of doubles would round.</summary>
    bool HasLargeIntegers(string column);

    /// <summary>
    /// The indices whose point is that of a row of the main table but for rounding, the nearest first.
    /// </summary>
    IEnumerable<long> IndicesOf(RowSlot row);

    /// <summary>Whether an index has the parameters of a row of the main table, whatever its labels.</summary>
    bool HasParametersOf(RowSlot row, long index);

    /// <summary>Sets the cells that say which point a row is about to this study's own values for an index.</summary>
    void Relabel(RowSlot row, long index);

    /// <summary>The point of a row, as in "x = 1, y = 2".</summary>
    string Describe(RowSlot row);
}

/// <summary>Lets another thread see how far a solver is in its range, and end the range there.</summary>
internal sealed class SolveCursor(long start)
{
    private long index = start;
    private volatile bool isCut;

    /// <summary>The point that is being solved.</summary>
    public long Index
    {
        get => Volatile.Read(ref index);
        set => Volatile.Write(ref index, value);
    }

    /// <summary>Makes a spool. Without it, all rows of a point stay in memory.</summary>
    public Func<IRowSpool>? NewSpool { get; set; }

    public bool IsCut => isCut;

    /// <summary>Makes the current point the last. A solver that is just moving on may still do the next.</summary>
    public void Cut() => isCut = true;
}

/// <summary>One worker's means of turning indices into rows.</summary>
internal interface IRangeSolver : IDisposable
{
    /// <summary>
    /// Solves the start of a range: at least one point, and more until the time is up or the batch is full. If it is
    /// given a cursor, it may end with a search that it has <see cref="RowBatch.HandedBack"/>.
    /// </summary>
    RowBatch Solve(IndexRange range, TimeSpan budget, CancellationToken stop, SolveCursor? cursor = null);

    /// <summary>The row of a point that could not be tried.</summary>
    RowBatch Fail(long index, string why);
}

namespace AcidSweep.Core;

/// <summary>
/// A checked study: a pure function from an index to rows. It is immutable, and shared by all workers of a process.
/// </summary>
/// <param name="Shape">Its size and tables.</param>
/// <param name="RunsPrograms">Whether it starts programs that it names.</param>
/// <param name="Notes">Things that are allowed but that the user may not have meant.</param>
/// <param name="CreateSolver">Makes one worker's solver.</param>
internal sealed record StudyPlan(
    StudyShape Shape,
    bool RunsPrograms,
    IReadOnlyList<string> Notes,
    Func<IRangeSolver> CreateSolver
)
{
    /// <summary>Which indices may be solved when. By default all may be at once.</summary>
    public IRounds Rounds { get; init; } = SingleRound.Instance;
}

/// <summary>One worker's means of turning indices into rows.</summary>
internal interface IRangeSolver : IDisposable
{
    /// <summary>
    /// Solves the start of a range: at least one point, and more until the time is up or the batch is full.
    /// </summary>
    RowBatch Solve(IndexRange range, TimeSpan budget, CancellationToken stop);

    /// <summary>The row of a point that could not be tried.</summary>
    RowBatch Fail(long index, string why);
}

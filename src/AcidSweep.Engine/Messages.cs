namespace AcidSweep.Engine;

/// <summary>A worker node is ready for this many leases at once. The sender stands for the node from then on.</summary>
internal sealed record WorkerReady(string Name, int Threads, bool Local);

/// <summary>Work for a node: as much of the range as fits in the budget, and at least one point.</summary>
internal sealed record Lease(long Id, IndexRange Range, TimeSpan Budget);

/// <summary>The rows of the start of a lease, and the time that they took. It asks for the next lease too.</summary>
internal sealed record Solved(long LeaseId, RowBatch Batch, TimeSpan Took);

/// <summary>A remote node was just heard from.</summary>
internal sealed record WorkerAlive;

/// <summary>A node is gone. If it vanished without a word, one of its points may be the cause.</summary>
internal sealed record WorkerGone(bool Vanished);

/// <summary>A node cannot solve any point of the study.</summary>
internal sealed record WorkerUnusable(string Reason);

/// <summary>For the writer: a batch to store.</summary>
internal sealed record Store(RowBatch Batch);

/// <summary>For the writer: commit and record progress. After the last one it answers <see cref="WriterClosed"/>.</summary>
internal sealed record Checkpoint(Session Session, bool Last);

/// <summary>From the writer: it has taken this many cells off its queue.</summary>
internal sealed record Stored(long Cells);

/// <summary>From the writer: it has stopped, for good reason or not.</summary>
internal sealed record WriterClosed(Exception? Error);

/// <summary>For the coordinator: store what is finished, and stop.</summary>
internal sealed record Interrupt;

internal sealed record Tick
{
    public static Tick Instance { get; } = new();
}

/// <summary>How far a run is.</summary>
/// <param name="Done">The points solved, in this session or before.</param>
/// <param name="Total">All points.</param>
/// <param name="Failed">Those that are not ok.</param>
/// <param name="Session">This session so far.</param>
internal sealed record Progress(long Done, long Total, long Failed, Session Session);

/// <summary>Who is told how a run goes. It is called from the actors, and must not block.</summary>
internal interface IRunObserver
{
    void Report(Progress progress);

    void Say(string message);
}

namespace AcidSweep.Engine;

/// <summary>A worker node is ready for leases. The sender stands for the node from then on.</summary>
/// <param name="Name">What messages and the run's record call it.</param>
/// <param name="Threads">How many leases it solves at once.</param>
/// <param name="Local">Whether it is in the coordinator's own process.</param>
internal sealed record WorkerReady(string Name, int Threads, bool Local)
{
    /// <summary>It is the same in every session of one process.</summary>
    public Guid Id { get; init; } = Guid.NewGuid();

    /// <summary>
    /// What it still has from an earlier session. The rows of those that are finished follow at once.
    /// </summary>
    public IReadOnlyList<HeldLease> Held { get; init; } = [];
}

/// <summary>
/// A lease from an earlier session, and how long it has run. Its id is negative, and so no coordinator's.
/// </summary>
internal sealed record HeldLease(long Id, IndexRange Range, TimeSpan Age)
{
    /// <inheritdoc cref="Lease.Calls"/>
    public ModelCall[] Calls { get; init; } = [];
}

/// <summary>Work for a node: as much of the range as fits in the budget, and at least one point.</summary>
internal sealed record Lease(long Id, IndexRange Range, TimeSpan Budget)
{
    /// <summary>If the range is one of <see cref="Tickets"/>: their calls, in order.</summary>
    public ModelCall[] Calls { get; init; } = [];
}

/// <summary>The rows of the start of a lease, and the time that they took. It asks for the next lease too.</summary>
internal sealed record Solved(long LeaseId, RowBatch Batch, TimeSpan Took);

/// <summary>
/// A node will not solve a lease's indices from this one on. If that is all of them, the lease is over.
/// </summary>
internal sealed record Returned(long LeaseId, long From);

/// <summary>For a node: a lease is no longer needed. It is returned once its thread is free.</summary>
internal sealed record Cancel(long LeaseId);

/// <summary>For a node: so many of its <see cref="Solved"/> of this session are on the disk, or not needed.</summary>
internal sealed record Safe(long Count);

/// <summary>A remote node has turned out to be unable to run the study, and was told so.</summary>
internal sealed record TurnedAway(string Reason);

/// <summary>A remote node was just heard from.</summary>
internal sealed record WorkerAlive;

/// <summary>A node is gone. If it vanished without a word, one of its points may be the cause.</summary>
internal sealed record WorkerGone(bool Vanished, string Cause)
{
    public static WorkerGone Silent { get; } = new(Vanished: true, "it fell silent: it died, froze or was cut off");
}

/// <summary>A node cannot solve any point of the study. If it is the local one, that stops the run.</summary>
/// <param name="Reason">Why not.</param>
/// <param name="FilesChanged">Whether that is only because its copy of the model was changed under it.</param>
internal sealed record WorkerUnusable(string Reason, bool FilesChanged = false);

/// <summary>For the coordinator: a line for the run's log.</summary>
internal sealed record Noted(EventKind Kind, string Node, string Cause);

/// <summary>For the writer: a node has started the model.</summary>
internal sealed record Begin;

/// <summary>For the writer: a batch to store. It answers <see cref="Stored"/>.</summary>
internal sealed record Store(RowBatch Batch);

/// <summary>For the writer: the same for evaluations.</summary>
internal sealed record StoreEvaluations(RowBuffer Rows);

/// <summary>From a split search: it wants these calls made.</summary>
internal sealed record CallsWanted(IReadOnlyList<ModelCall> Calls);

/// <summary>From a split search: it has ended with its rows, or with an error that rules out all points.</summary>
internal sealed record SearchEnded(long Point, RowBatch? Batch, Exception? Error = null);

/// <summary>
/// For the writer: commit. It answers <see cref="Committed"/>, or <see cref="WriterClosed"/> after the last one.
/// </summary>
internal sealed record Checkpoint(Session Session, bool Last);

/// <summary>From the writer: it has taken this many cells off its queue.</summary>
internal sealed record Stored(long Cells);

/// <summary>From the writer: all that it was sent before the checkpoint is on the disk.</summary>
internal sealed record Committed;

/// <summary>From the writer: it has stopped, because it was asked to or because of an error.</summary>
internal sealed record WriterClosed(Exception? Error);

/// <summary>The user wants to stop: a coordinator stores what is finished, and a worker node leaves.</summary>
internal sealed record Interrupt;

/// <summary>An actor's periodic message to itself, and the key of the timer that sends it.</summary>
internal sealed record Tick
{
    public static Tick Instance { get; } = new();
}

namespace AcidSweep.Engine;

/// <summary>A worker node is ready for leases. The sender stands for the node from then on.</summary>
/// <param name="Name">What messages and the run's record call it.</param>
/// <param name="Threads">How many leases it solves at once.</param>
/// <param name="Local">Whether it is in the coordinator's own process.</param>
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

/// <summary>For the writer: a batch to store. It answers <see cref="Stored"/>.</summary>
internal sealed record Store(RowBatch Batch);

/// <summary>
/// For the writer: commit, and record the session. After the last one it answers <see cref="WriterClosed"/>.
/// </summary>
internal sealed record Checkpoint(Session Session, bool Last);

/// <summary>From the writer: it has taken this many cells off its queue.</summary>
internal sealed record Stored(long Cells);

/// <summary>From the writer: it has stopped, because it was asked to or because of an error.</summary>
internal sealed record WriterClosed(Exception? Error);

/// <summary>The user wants to stop: a coordinator stores what is finished, and a worker node leaves.</summary>
internal sealed record Interrupt;

/// <summary>An actor's periodic message to itself, and the key of the timer that sends it.</summary>
internal sealed record Tick
{
    public static Tick Instance { get; } = new();
}

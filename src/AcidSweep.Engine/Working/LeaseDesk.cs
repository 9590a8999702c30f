namespace AcidSweep.Engine;

/// <summary>A lease that a thread has taken up.</summary>
#pragma warning disable CA1001 // A token source without a timer holds nothing that needs releasing.
internal sealed class RunningLease(Lease lease, TimeSpan started)
#pragma warning restore CA1001
{
    /// <summary>Its id changes with the session, and its range shrinks when the end is returned.</summary>
    public Lease Lease { get; set; } = lease;

    public TimeSpan Started => started;

    public SolveCursor Cursor { get; } = new(lease.Range.Start);

    /// <summary>Is set when its rows are no longer wanted.</summary>
    public CancellationTokenSource Stop { get; } = new();
}

/// <summary>
/// A worker node's books: the leases that wait, those that run, and the results that may not be safe yet. They outlast
/// a session, so that a node goes on while its coordinator is away and delivers afterwards.
/// </summary>
/// <remarks>It reads no clock and takes no lock: its caller does both.</remarks>
/// <param name="keepsResults">Whether a coordinator can go away without this node.</param>
internal sealed class LeaseDesk(bool keepsResults)
{
    /// <summary>A quicker result is solved again if it is lost, and not kept in memory for seconds.</summary>
    private static readonly TimeSpan WorthKeeping = TimeSpan.FromMilliseconds(100);

    private readonly List<(Lease Lease, TimeSpan Arrived)> waiting = [];
    private readonly HashSet<RunningLease> running = [];
    private readonly List<KeptResult> kept = [];
    private Action<object>? send;
    private long resultsSent;

    public bool IsAttached => send is not null;

    public IReadOnlyCollection<RunningLease> Running => running;

    /// <summary>Starts a session: says what this node holds, and delivers what is finished.</summary>
    public void Attach(WorkerReady identity, Action<object> coordinator, TimeSpan now)
    {
        Detach();
        send = coordinator;
        resultsSent = 0;
        List<HeldLease> held = [];
        foreach (var work in running)
        {
            work.Lease = work.Lease with { Id = NextId() };
            held.Add(new(work.Lease.Id, work.Lease.Range, now - work.Started) { Calls = work.Lease.Calls });
        }

        List<KeptResult> undelivered = [];
        foreach (var result in kept)
        {
            var solved = result.Solved with { LeaseId = NextId() };
            undelivered.Add(result with { Solved = solved });
            held.Add(new(solved.LeaseId, solved.Batch.Range, solved.Took) { Calls = result.Calls });
        }

        kept.Clear();
        coordinator(identity with { Held = held });
        undelivered.ForEach(result => Deliver(result.Solved, result.Calls));

        long NextId() => -1 - held.Count;
    }

    /// <summary>Ends a session. What was not started is the coordinator's again.</summary>
    public void Detach()
    {
        send = null;
        waiting.Clear();
    }

    /// <summary>Takes in a message from the coordinator.</summary>
    public void Receive(object message, TimeSpan now)
    {
        switch (message)
        {
            case Lease lease:
                waiting.Add((lease, now));
                break;
            case Cancel cancel:
                ReturnWaiting(entry => entry.Lease.Id == cancel.LeaseId);
                running.FirstOrDefault(work => work.Lease.Id == cancel.LeaseId)?.Stop.Cancel();
                break;
            case Safe safe:
                int safeResults = kept.Count(result => result.Number <= safe.Count);
                kept.Take(safeResults).ToList().ForEach(result => result.Solved.Batch.Dispose());
                kept.RemoveRange(0, safeResults);
                break;
        }
    }

    /// <summary>Passes a message on, if there is a coordinator.</summary>
    public void Tell(object message) => send?.Invoke(message);

    /// <summary>Starts the lease that has waited longest, if there is one.</summary>
    public RunningLease? Start(TimeSpan now)
    {
        if (waiting.Count == 0)
        {
            return null;
        }

        var work = new RunningLease(waiting[0].Lease, now);
        waiting.RemoveAt(0);
        running.Add(work);
        return work;
    }

    /// <summary>Ends a lease, with its rows or, if it was stopped, without.</summary>
    public void Finish(RunningLease work, RowBatch? batch, TimeSpan now)
    {
        running.Remove(work);
        if (batch is null)
        {
            Tell(new Returned(work.Lease.Id, work.Lease.Range.Start));
        }
        else
        {
            Deliver(new(work.Lease.Id, batch, now - work.Started), work.Lease.Calls);
        }
    }

    /// <summary>Returns the work that is stuck behind a long point, so that another thread can start it.</summary>
    public void ReturnStuckWork(TimeSpan now)
    {
        ReturnWaiting(entry => now - entry.Arrived > entry.Lease.Budget);
        foreach (var work in running.Where(work => !work.Cursor.IsCut && now - work.Started > work.Lease.Budget))
        {
            work.Cursor.Cut();
            var range = work.Lease.Range;
            long keptEnd = work.Cursor.Index + 1;
            if (keptEnd < range.End)
            {
                work.Lease = work.Lease with { Range = new(range.Start, keptEnd) };
                Tell(new Returned(work.Lease.Id, keptEnd));
            }
        }
    }

    private void ReturnWaiting(Predicate<(Lease Lease, TimeSpan Arrived)> which)
    {
        foreach (var (lease, _) in waiting.FindAll(which))
        {
            Tell(new Returned(lease.Id, lease.Range.Start));
        }

        waiting.RemoveAll(which);
    }

    private void Deliver(Solved solved, ModelCall[] calls)
    {
        resultsSent++;

        // A failure may have the same cause as the coordinator's absence, so it is not kept for later.
        var batch = solved.Batch;
        if (keepsResults && solved.Took >= WorthKeeping && BatchOutcome.Of(batch).FirstFailure is null)
        {
            kept.Add(new(solved with { Batch = batch.Slice(batch.Range) }, calls, resultsSent));
        }

        Tell(solved);
    }

    /// <summary>A copy of a result, and which of its session's results it was.</summary>
    private sealed record KeptResult(Solved Solved, ModelCall[] Calls, long Number);
}

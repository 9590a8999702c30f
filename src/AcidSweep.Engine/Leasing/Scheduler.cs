namespace AcidSweep.Engine;

/// <summary>What a <see cref="Scheduler"/> does to the world. None of these may call it back.</summary>
internal interface ISchedulerOutput
{
    void Send(NodeAccount node, object message);

    /// <summary>Takes over rows of points, or of tickets, that were not done before.</summary>
    void Store(NodeAccount node, RowBatch batch);

    /// <summary>Stores a failed row for a point or a call that could not be solved.</summary>
    void StoreFatal(NodeAccount lastNode, WorkItem item, string why);

    /// <summary>The node is off the books.</summary>
    void Removed(NodeAccount node);

    /// <summary>Tells the user something now.</summary>
    void Say(string news);

    void Log(EventKind kind, NodeAccount node, string cause, IndexRange? points = null);
}

/// <summary>What a scheduler knows of its cluster beforehand.</summary>
/// <param name="JudgesNodes">Whether other nodes may come, so that a failure could be tried elsewhere.</param>
/// <param name="NodesExpectedBack">How many remote nodes may still be solving points for the session before.</param>
/// <param name="Patience">How long they are waited for, since leases could only repeat their work.</param>
internal sealed record SchedulerSettings(bool JudgesNodes, int NodesExpectedBack = 0, TimeSpan Patience = default);

/// <summary>
/// Every decision of a coordinator: who gets which work, and whose rows are believed. It has no thread and reads no
/// clock, so that a simulation can drive it through days of faults in milliseconds.
/// </summary>
internal sealed class Scheduler
{
    private readonly LeaseLedger ledger;
    private readonly SchedulerSettings settings;
    private readonly ISchedulerOutput output;
    private readonly Receipts receipts = new();

    /// <summary>It is null if failures are stored as they come.</summary>
    private readonly Blame? blame;
    private int remoteJoins;
    private TimeSpan now;

    public Scheduler(LeaseLedger ledger, SchedulerSettings settings, ISchedulerOutput output)
    {
        this.ledger = ledger;
        this.settings = settings;
        this.output = output;
        blame = settings.JudgesNodes ? new(ledger, output, Accept) : null;
    }

    public bool Complete => ledger.Complete;

    /// <summary>Whether leases are held back, since the writer is behind.</summary>
    public bool IsPaused { get; set; }

    private bool AwaitsReturns => remoteJoins < settings.NodesExpectedBack && now < settings.Patience;

    /// <summary>Enters a node. It gets its first leases with the next <see cref="Review"/>.</summary>
    public NodeAccount Join(WorkerReady identity, TimeSpan time)
    {
        now = time;
        if (ledger.Nodes.FirstOrDefault(node => node.Id == identity.Id) is { } earlier)
        {
            // Its leases are about to be entered again, so they are not logged as retried.
            Remove(earlier, vanished: false);
            output.Log(EventKind.Loss, earlier, "it lost touch, and has joined again");
        }

        var joined = ledger.Join(identity, now);
        blame?.Add(joined, now);
        remoteJoins += identity.Local ? 0 : 1;
        long held = identity.Held.Sum(lease => lease.Range.Length);
        string noun = identity.Held.Any(lease => lease.Calls.Length > 0) ? "evaluation" : "point";
        string holding = held == 0 ? "" : $", and {Plural.Of(held, noun)} that it had begun before";
        output.Log(EventKind.Join, joined, $"with {Plural.Of(identity.Threads, "worker")}{holding}");
        return joined;
    }

    /// <summary>Takes in a message from a node that is on the books.</summary>
    public void Receive(NodeAccount node, object message, TimeSpan time)
    {
        now = time;
        if (message is not WorkerGone)
        {
            node.LastHeard = now;
        }

        switch (message)
        {
            case WorkerGone gone:
                output.Log(EventKind.Loss, node, gone.Cause);
                RemoveAndReport(node, gone.Vanished, "its node was lost");
                break;
            case TurnedAway turnedAway:
                node.IsExcluded = true;
                output.Log(EventKind.Exclusion, node, turnedAway.Reason);
                RemoveAndReport(node, vanished: false, "its node was turned away");
                break;
            case Solved solved:
                OnSolved(node, solved);
                break;
            case Returned returned when node.Leases.TryGetValue(returned.LeaseId, out var lease):
                ledger.TakeBack(lease, returned.From, now);
                blame?.NoteReturned(lease);
                break;
        }

        bool hasWorkForOthers = message is Returned || node.Left is not null;
        if (hasWorkForOthers)
        {
            SupplyAll();
        }
        else
        {
            Supply(node);
        }
    }

    /// <summary>Does what time alone may call for. It should be called several times a second.</summary>
    public void Review(TimeSpan time)
    {
        now = time;
        ledger.FindLateLeases(now);
        SupplyAll();
    }

    /// <summary>Hands out what was opened in the ledger since the last call.</summary>
    public void Offer(TimeSpan time)
    {
        now = time;
        SupplyAll();
    }

    /// <summary>Stores what is still worth storing when the run stops early.</summary>
    public void Stop() => blame?.SettleAtStop();

    /// <summary>All that was stored so far is about to be committed.</summary>
    public void BeginCommit() => receipts.BeginCommit();

    /// <summary>That commit is on the disk, so the nodes may forget what it holds.</summary>
    public void EndCommit()
    {
        foreach (var (node, count) in receipts.EndCommit())
        {
            output.Send(node, new Safe(count));
        }
    }

    private void OnSolved(NodeAccount node, Solved solved)
    {
        receipts.Count(node);
        var batch = solved.Batch;
        if (!node.Leases.TryGetValue(solved.LeaseId, out var lease))
        {
            batch.Dispose();
            return;
        }

        ledger.Close(lease, batch.Range, solved.Took, now);

        // A failure may be far quicker than any point that works.
        var outcome = BatchOutcome.Of(batch);
        if (outcome.FirstFailure is null)
        {
            ledger.NoteDuration(solved.Took);
        }

        if (blame is null)
        {
            Accept(node, batch);
        }
        else
        {
            blame.Weigh(lease, solved, outcome, now);
        }
    }

    /// <summary>Stores the rows of the points that were not done before.</summary>
    private void Accept(NodeAccount node, RowBatch batch)
    {
        var newRanges = ledger.MarkDone(batch.Range);
        if (newRanges is [var only] && only == batch.Range)
        {
            output.Store(node, batch);
            return;
        }

        foreach (var range in newRanges)
        {
            output.Store(node, batch.Slice(range));
        }

        batch.Dispose();
    }

    private void RemoveAndReport(NodeAccount node, bool vanished, string cause)
    {
        var departure = Remove(node, vanished);
        foreach (var range in new IndexSet(departure.Retried.Select(item => item.Points)).Ranges)
        {
            output.Log(EventKind.Retry, node, cause, range);
        }

        foreach (var item in departure.Convicted)
        {
            ledger.MarkDone(item.Range);
            string what = item.Round is null ? "point" : "evaluation";
            string why = $"this {what} keeps killing workers: {item.Strikes} died while solving it";
            output.StoreFatal(node, item, why);
        }
    }

    private Departure Remove(NodeAccount node, bool vanished)
    {
        var departure = ledger.Leave(node, vanished, now);
        blame?.Remove(node, now);
        receipts.Forget(node);
        output.Removed(node);
        return departure;
    }

    /// <summary>Idle threads come first, so that no work queues on one node while another could start it.</summary>
    private void SupplyAll()
    {
        foreach (var node in ledger.Nodes.Where(node => node.HasIdleThread))
        {
            Supply(node, idleThreadsOnly: true);
        }

        foreach (var node in ledger.Nodes)
        {
            Supply(node);
        }
    }

    /// <summary>Settles a node's failures if it is time to, and gives it as many leases as it has room for.</summary>
    private void Supply(NodeAccount node, bool idleThreadsOnly = false)
    {
        blame?.SettleFailures(node, now);
        while (blame?.IssueCheck(node, now) is { } check)
        {
            Send(check);
        }

        bool mayWork = !IsPaused && !AwaitsReturns && (blame?.MayWork(node) ?? true);
        while (mayWork && (node.HasIdleThread || !idleThreadsOnly) && ledger.Next(node, now) is { } lease)
        {
            Send(lease);
        }

        foreach (var lease in ledger.TakeCancellations().Where(lease => lease.Node.Left is null))
        {
            output.Send(lease.Node, new Cancel(lease.Id));
        }
    }

    private void Send(OpenLease lease)
    {
        if (lease.Purpose is LeasePurpose.Copy or LeasePurpose.SecondOpinion)
        {
            string cause = lease.Purpose == LeasePurpose.Copy ? "it is late" : "it failed";
            output.Log(
                EventKind.Retry,
                lease.Node,
                $"{cause} on another node, so this one tries it",
                lease.Item.Points
            );
        }

        output.Send(lease.Node, new Lease(lease.Id, lease.Range, ledger.Budget) { Calls = lease.Item.Calls });
    }
}

using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>What becomes of a node's leases when it is gone.</summary>
/// <param name="Retried">The ranges that it had started, which wait again.</param>
/// <param name="Convicted">The points that have now killed too many nodes. They need a row each.</param>
internal sealed record Departure(List<WorkItem> Retried, List<WorkItem> Convicted);

/// <summary>
/// The coordinator's books. An index is closed until it is opened, then waits, is out on a lease, and is done.
/// A lease never expires: its indices wait again only if its node returns them or is gone. Doing a range twice is
/// harmless, since only the first result is kept, so a late lease is copied instead.
/// </summary>
/// <remarks>
/// It holds ranges only, so its size does not grow with the grid. It reads no clock: callers pass the time. Here
/// and in the classes that help it, a point may also be one of the <see cref="Tickets"/> of a search, and a point whose
/// search the coordinator has taken over is done as far as leases go.
/// </remarks>
internal sealed class LeaseLedger
{
    private readonly long totalPoints;
    private readonly ILogger logger;
    private readonly IndexSet done;

    /// <summary>The indices that are not closed. It includes all that are done.</summary>
    private readonly IndexSet opened;
    private readonly WorkQueue waiting;
    private readonly List<NodeAccount> nodes = [];
    private readonly Overlaps overlaps = new();
    private readonly Stragglers stragglers = new();
    private readonly List<OpenLease> cancellations = [];
    private List<OpenLease> late = [];
    private LeasePolicy policy;
    private long lastLeaseId;

    /// <summary>Starts the books. Nothing is leased until it is opened.</summary>
    public LeaseLedger(long totalPoints, IndexSet stored, ILogger logger)
    {
        this.totalPoints = totalPoints;
        this.logger = logger;
        done = new(stored.Ranges);
        opened = new(stored.Ranges);
        waiting = new(done);
    }

    public bool Complete => done.Count >= totalPoints && done.Covers(new(0, totalPoints));

    /// <summary>The nodes that are there.</summary>
    public IReadOnlyList<NodeAccount> Nodes => nodes;

    public bool HasWaitingWork => waiting.Peek() is not null;

    public TimeSpan Budget => policy.Budget;

    /// <summary>The points that wait or are out.</summary>
    private long OpenPointsLeft => opened.Count - done.Count;

    /// <summary>The threads of all the nodes that are there.</summary>
    public int Threads => policy.ClusterThreads;

    /// <summary>Lets the indices of an item wait, unless they were opened before.</summary>
    public void Open(WorkItem item)
    {
        foreach (var closed in opened.Missing(item.Range))
        {
            waiting.Add(item with { Range = closed });
        }

        opened.Add(item.Range);
    }

    /// <summary>The first index of a range that is not done, if there is one.</summary>
    public long? FirstNotDone(IndexRange range) => done.Missing(range).Select(gap => (long?)gap.Start).FirstOrDefault();

    /// <summary>Opens an account, with the leases that the node still holds from an earlier session.</summary>
    public NodeAccount Join(WorkerReady identity, TimeSpan now)
    {
        var node = new NodeAccount(identity, now) { LastHeard = now };
        if (identity.Held.Count > 0)
        {
            Adopt(node, identity.Held, now);
        }

        nodes.Add(node);
        policy = new(policy.ClusterThreads + node.Threads);
        logger.NodeJoined(node.Name, node.Threads);
        return node;
    }

    /// <summary>The node's next lease, or null if it has no room or there is no work for it.</summary>
    public OpenLease? Next(NodeAccount node, TimeSpan now)
    {
        if (!node.HasRoom)
        {
            return null;
        }

        if (waiting.Peek() is not { } item)
        {
            return node.HasIdleThread ? CopyLateLease(node, now) : null;
        }

        if (item.Strikes == 0)
        {
            return Issue(waiting.Take(policy.Size(node, OpenPointsLeft)), node, LeasePurpose.Work, now);
        }

        if (!MayTakeSuspect(node, item, now))
        {
            return null;
        }

        logger.SuspectReissued(item.Range.Start, item.Range.End, node.Name, item.Strikes);
        return Issue(waiting.Take(item.Range.Length), node, LeasePurpose.Work, now);
    }

    /// <summary>A lease of points that do not wait, because they are done or have failed.</summary>
    public OpenLease IssueCheck(NodeAccount node, WorkItem item, LeasePurpose purpose, TimeSpan now) =>
        Issue(item with { Suspicion = null }, node, purpose, now);

    /// <summary>
    /// Closes a lease whose start came back. The rest of it waits again, and the caller must pass the start to
    /// <see cref="MarkDone"/> or <see cref="Requeue"/> in the end.
    /// </summary>
    public void Close(OpenLease lease, IndexRange solved, TimeSpan took, TimeSpan now)
    {
        lease.Node.NoteSpeed(solved.Length, took, policy.IsQuick(took));
        Forget(lease, now);
        Requeue(lease.Item with { Range = new(solved.End, lease.Range.End) });
    }

    /// <summary>Takes back the indices of a lease from one on.</summary>
    public void TakeBack(OpenLease lease, long from, TimeSpan now)
    {
        lease.Node.ForgetSpeed();
        long keptEnd = Math.Clamp(from, lease.Range.Start, lease.Range.End);
        var before = lease.Item;
        lease.Item = before with { Range = new(before.Range.Start, keptEnd) };
        if (keptEnd == before.Range.Start)
        {
            Forget(lease, now);
        }

        if (lease.Purpose != LeasePurpose.Control)
        {
            Requeue(before with { Range = new(keptEnd, before.Range.End) });
        }
    }

    /// <returns>The parts of the range that were not done before.</returns>
    public IndexRange[] MarkDone(IndexRange range)
    {
        IndexRange[] newRanges = [.. done.Missing(range)];
        done.Add(range);
        opened.Add(range);
        Array.ForEach(overlaps.CoveredBy(done), Cancel);
        return newRanges;
    }

    /// <summary>Lets the parts of an item wait that are neither done nor out on another lease.</summary>
    public void Requeue(WorkItem item)
    {
        if (item.Range.Length <= 0)
        {
            return;
        }

        foreach (var range in overlaps.Uncovered(item.Range))
        {
            waiting.Add(item with { Range = range });
        }
    }

    /// <summary>Whether another lease is solving all of a range.</summary>
    public bool IsOutElsewhere(IndexRange range) => !overlaps.Uncovered(range).Any();

    /// <summary>Notes how long a lease took that ended well.</summary>
    public void NoteDuration(TimeSpan took) => stragglers.NoteDuration(took);

    /// <summary>Decides which leases may be copied until the next call.</summary>
    public void FindLateLeases(TimeSpan now)
    {
        bool mayCopy = nodes.Count > 1 && !HasWaitingWork && nodes.Exists(node => node.HasIdleThread);
        late = mayCopy ? stragglers.FindLate(nodes, policy.Target, now) : [];
    }

    public void Cancel(OpenLease lease)
    {
        lease.IsCancelled = true;
        overlaps.Remove(lease);
        cancellations.Add(lease);
    }

    /// <summary>The leases that were cancelled since the last call, whose nodes must be told.</summary>
    public OpenLease[] TakeCancellations()
    {
        OpenLease[] taken = [.. cancellations];
        cancellations.Clear();
        return taken;
    }

    /// <summary>Takes back a node's leases. If it vanished, those that it had started come under suspicion.</summary>
    public Departure Leave(NodeAccount node, bool vanished, TimeSpan now)
    {
        nodes.Remove(node);
        policy = new(policy.ClusterThreads - node.Threads);
        node.Left = now;
        logger.NodeGone(node.Name, vanished, node.Leases.Count);

        OpenLease[] lost = [.. node.Leases.Values.Where(lease => lease.Purpose != LeasePurpose.Control)];
        Array.ForEach(lost, overlaps.Remove);
        var departure = new Departure([], []);
        foreach (var lease in lost)
        {
            logger.LeaseLost(lease.Id, lease.Range.Start, lease.Range.End, node.Name);
            Recover(lease, vanished, departure);
        }

        return departure;
    }

    private void Recover(OpenLease lease, bool vanished, Departure departure)
    {
        bool isNeeded = !lease.IsCancelled && !done.Covers(lease.Range) && !IsOutElsewhere(lease.Range);
        if (!isNeeded || lease.Started is not { } started)
        {
            Requeue(lease.Item);
            return;
        }

        if (!vanished)
        {
            departure.Retried.Add(lease.Item);
            Requeue(lease.Item);
            return;
        }

        var death = new Death(lease.Node.LastHeard - started, lease.Node.RunningLeases, done.Count);
        var suspicion = Suspicion.After(death, lease.Item.Suspicion);
        var item = lease.Item with { Suspicion = suspicion };
        if (item.Range.Length == 1 && suspicion.Convicts)
        {
            departure.Convicted.Add(item);
            return;
        }

        departure.Retried.Add(item);
        foreach (var piece in item.Split())
        {
            Requeue(piece);
        }
    }

    /// <summary>Enters a returning node's leases, and ends those that others have begun in their place since.</summary>
    private void Adopt(NodeAccount node, IReadOnlyList<HeldLease> held, TimeSpan now)
    {
        var heldIndices = new IndexSet(held.Select(lease => lease.Range));
        OpenLease[] rivals =
        [
            .. nodes
                .SelectMany(other => other.Leases.Values)
                .Where(lease => lease is { Purpose: not LeasePurpose.Control, IsCancelled: false })
                .Where(lease => heldIndices.Overlaps(lease.Range)),
        ];
        waiting.Remove(heldIndices);
        Array.ForEach(rivals, overlaps.Add);
        foreach (var claim in held)
        {
            var (id, range, age) = claim;
            var item = CallRound.ItemOf(range, claim.Calls);
            var lease = new OpenLease(id, node, item, LeasePurpose.Work) { Started = now - age };
            opened.Add(range);
            node.Add(lease, now);
            overlaps.Add(lease);
            var younger = rivals.Where(rival => (rival.Started ?? now) > lease.Started && range.Covers(rival.Range));
            Array.ForEach([.. younger], Cancel);
        }

        Array.ForEach(overlaps.CoveredBy(done), Cancel);
    }

    private OpenLease Issue(WorkItem item, NodeAccount node, LeasePurpose purpose, TimeSpan now)
    {
        lastLeaseId++;
        var lease = new OpenLease(lastLeaseId, node, item, purpose);
        node.Add(lease, now);
        return lease;
    }

    private void Forget(OpenLease lease, TimeSpan now)
    {
        lease.Node.Remove(lease, now);
        overlaps.Remove(lease);
    }

    /// <summary>
    /// A node that is dead already would give a suspect a strike that it has not earned, so it must have just been
    /// heard. It must start at once, or the lease before it could get its strike. The local node's death would end the
    /// run, so that is the last resort for a strong suspect.
    /// </summary>
    private bool MayTakeSuspect(NodeAccount node, WorkItem item, TimeSpan now)
    {
        bool isSpared = item.IsRationed && node.Local && nodes.Count > 1;
        return node.KnownAliveUntil(now) == now
            && node.Leases.Count < Math.Min(node.Threads, item.Company)
            && !isSpared;
    }

    private OpenLease? CopyLateLease(NodeAccount node, TimeSpan now)
    {
        var original = late.Find(lease => IsOpen(lease) && !node.Leases.Values.Any(own => own.Range == lease.Range));
        if (original is null)
        {
            return null;
        }

        late.Remove(original);
        original.Copies++;
        logger.OverdueLeaseCopied(original.Range.Start, original.Range.End, node.Name);
        var copy = Issue(original.Item, node, LeasePurpose.Copy, now);
        overlaps.Add(original);
        overlaps.Add(copy);
        return copy;
    }

    private static bool IsOpen(OpenLease lease) =>
        !lease.IsCancelled && lease.Node.Left is null && lease.Node.Leases.ContainsKey(lease.Id);
}

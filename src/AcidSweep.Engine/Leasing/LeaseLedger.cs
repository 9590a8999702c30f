using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>
/// The coordinator's books. An index is closed until the plan opens it, then waits, is out on a lease, and is done.
/// A lease never expires: its indices wait again only if it comes back in part or its node is gone. Doing a range twice
/// is harmless, since only the first result is kept, so an overdue lease is copied instead.
/// </summary>
/// <remarks>
/// It holds ranges only, so its size does not grow with the grid. It reads no clock: callers pass the time.
/// </remarks>
internal sealed class LeaseLedger
{
    private readonly long totalPoints;
    private readonly IRounds rounds;
    private readonly ILogger logger;
    private readonly IndexSet done;

    /// <summary>The indices that are not closed. It includes all that are done.</summary>
    private readonly IndexSet opened;
    private readonly WorkQueue waiting;
    private readonly List<NodeAccount> nodes = [];
    private LeasePolicy policy;
    private long lastLeaseId;

    /// <summary>The number of points that were done when the plan was last asked, or null before that.</summary>
    private long? doneWhenAsked;

    /// <summary>Starts the books. Nothing is leased before the first call of <see cref="OpenRanges"/>.</summary>
    public LeaseLedger(long totalPoints, IRounds rounds, IndexSet stored, ILogger logger)
    {
        this.totalPoints = totalPoints;
        this.rounds = rounds;
        this.logger = logger;
        done = new(stored.Ranges);
        opened = new(stored.Ranges);
        waiting = new(done);
    }

    public bool Complete => done.Count == totalPoints;

    /// <summary>The nodes that are there.</summary>
    public IReadOnlyList<NodeAccount> Nodes => nodes;

    /// <summary>The points that wait or are out.</summary>
    private long OpenPointsLeft => opened.Count - done.Count;

    /// <summary>Asks the plan what may be solved, if that can have changed, and returns whether any is new.</summary>
    /// <exception cref="InvalidOperationException">The plan opens no point that is left, or a wrong one.</exception>
    public bool OpenRanges()
    {
        if (opened.Count == totalPoints || done.Count == doneWhenAsked)
        {
            return false;
        }

        doneWhenAsked = done.Count;
        long openBefore = opened.Count;
        foreach (var range in rounds.OpenRanges(totalPoints, done))
        {
            Open(range);
        }

        if (OpenPointsLeft == 0)
        {
            throw new InvalidOperationException("the plan opens none of the points that are left");
        }

        if (opened.Count == openBefore)
        {
            return false;
        }

        logger.RangesOpened(opened.Count, totalPoints);
        return true;
    }

    public NodeAccount Join(string name, int threads, bool local, TimeSpan now)
    {
        var node = new NodeAccount(name, threads, local, now);
        nodes.Add(node);
        policy = new(policy.ClusterThreads + threads);
        logger.NodeJoined(name, threads);
        return node;
    }

    /// <summary>The node's next lease, or null if it has no room or there is no work for it.</summary>
    /// <param name="node">The node.</param>
    /// <param name="now">The time.</param>
    /// <param name="justHeard">Whether a message from the node is the reason for asking.</param>
    public Lease? Next(NodeAccount node, TimeSpan now, bool justHeard)
    {
        if (justHeard)
        {
            node.LastHeard = now;
        }

        if (!node.HasRoom)
        {
            return null;
        }

        var item = ChooseWork(node, now, knownAlive: justHeard || node.Local);
        return item is null ? null : Issue(item.Value, node, now);
    }

    /// <summary>Closes a lease whose start came back. The rest of it waits again.</summary>
    /// <returns>The parts of <paramref name="solved"/> that were not done before.</returns>
    public IndexRange[] Settle(NodeAccount node, long leaseId, IndexRange solved, TimeSpan took)
    {
        if (!node.Leases.Remove(leaseId, out var lease))
        {
            return [];
        }

        IndexRange[] newRanges = [.. done.Missing(solved)];
        done.Add(solved);
        node.Credit(solved.Length, newRanges.Sum(range => range.Length), took);

        var rest = new IndexRange(solved.End, lease.Item.Range.End);
        waiting.Add(lease.Item with { Range = rest });
        return newRanges;
    }

    /// <summary>Takes back a node's leases. If it <paramref name="vanished"/>, each of them gets a strike.</summary>
    /// <returns>The points that have now killed too many nodes. They count as done, and need a row each.</returns>
    public List<long> Leave(NodeAccount node, bool vanished, TimeSpan now)
    {
        nodes.Remove(node);
        policy = new(policy.ClusterThreads - node.Threads);
        node.Left = now;
        logger.NodeGone(node.Name, vanished, node.Leases.Count);

        List<long> givenUp = [];
        foreach (var (id, lease) in node.Leases)
        {
            var item = lease.Item;
            logger.LeaseLost(id, item.Range.Start, item.Range.End, node.Name);
            if (!vanished)
            {
                waiting.Add(item);
            }
            else if (item.IsOnLastChance && !done.Covers(item.Range))
            {
                givenUp.Add(item.Range.Start);
                done.Add(item.Range);
            }
            else
            {
                RequeueWithStrike(item);
            }
        }

        node.Leases.Clear();
        return givenUp;
    }

    private void Open(IndexRange range)
    {
        if (range.Start < 0 || range.End > totalPoints)
        {
            throw new InvalidOperationException("the plan opens indices that the study does not have");
        }

        foreach (var closed in opened.Missing(range))
        {
            waiting.Add(new WorkItem(closed));
        }

        opened.Add(range);
    }

    private Lease Issue(WorkItem item, NodeAccount node, TimeSpan now)
    {
        if (item.IsSuspect)
        {
            logger.SuspectReissued(item.Range.Start, item.Range.End, node.Name, item.Strikes);
        }

        lastLeaseId++;
        node.Leases[lastLeaseId] = new OpenLease(item, now);
        return new Lease(lastLeaseId, item.Range, policy.Budget);
    }

    private void RequeueWithStrike(WorkItem item)
    {
        foreach (var piece in item.StrikeAndSplit())
        {
            waiting.Add(piece);
        }
    }

    /// <summary>
    /// Suspect ranges go first, then ordinary ones, and last copies. A suspect goes only to a node that is known to be
    /// alive, since one that is dead already would give it a strike that it has not earned.
    /// </summary>
    private WorkItem? ChooseWork(NodeAccount node, TimeSpan now, bool knownAlive)
    {
        // The node that tests isolated ranges gets nothing else, so that its other leases drain.
        if (waiting.HasIsolated && node == NodeCheapestToLose())
        {
            bool readyToTest = knownAlive && node.Leases.Count == 0;
            return readyToTest ? waiting.TakeIsolated() : null;
        }

        if (knownAlive && waiting.TakeSuspect() is { } suspect)
        {
            return suspect;
        }

        return waiting.TakeOrdinary(policy.Size(node, OpenPointsLeft)) ?? CopyOverdueLease(node, now);
    }

    /// <summary>The smallest remote node, if there is any, since the local one's death would end the run.</summary>
    private NodeAccount? NodeCheapestToLose() => nodes.MinBy(node => (node.Local, node.Threads));

    /// <summary>When nothing waits, an idle thread repeats the oldest lease that is overdue on another node.</summary>
    private WorkItem? CopyOverdueLease(NodeAccount node, TimeSpan now)
    {
        if (!node.HasIdleThread)
        {
            return null;
        }

        var oldest = nodes
            .Where(holder => holder != node)
            .SelectMany(holder => OverdueLeases(holder, now))
            .Where(lease => IsWorthCopying(lease, node))
            .MinBy(lease => lease.Issued);
        if (oldest is null)
        {
            return null;
        }

        oldest.Copies++;
        logger.OverdueLeaseCopied(oldest.Item.Range.Start, oldest.Item.Range.End, node.Name);
        return oldest.Item;
    }

    /// <summary>
    /// A lease ages only while its holder is heard. If the lease has killed the holder, copies would otherwise kill one
    /// node after another before the first death is noticed.
    /// </summary>
    private IEnumerable<OpenLease> OverdueLeases(NodeAccount holder, TimeSpan now)
    {
        var aliveUntil = holder.KnownAliveUntil(now);
        return holder.Leases.Values.Where(lease => aliveUntil - lease.Issued > policy.OverdueAfter(lease.Copies));
    }

    private bool IsWorthCopying(OpenLease lease, NodeAccount recipient) =>
        lease.Copies < LeasePolicy.MaxCopies
        && !lease.Item.IsIsolated
        && !done.Covers(lease.Item.Range)
        && !recipient.Holds(lease.Item.Range);
}

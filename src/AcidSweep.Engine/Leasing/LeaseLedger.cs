namespace AcidSweep.Engine;

/// <summary>
/// The coordinator's books: which indices are done, waiting or out. It holds ranges only, so its size does not grow with
/// the grid. Doing a range twice is harmless; only the first result is kept.
/// </summary>
internal sealed class LeaseLedger
{
    /// <summary>The workers that must vanish holding a point before it is given up. The last three held nothing else.</summary>
    public const int MaxStrikes = 5;
    private const int IsolatedFrom = 2;
    private const int SuspectPieces = 64;

    private readonly PriorityQueue<IndexRange, long> waiting = new();
    private readonly Queue<WorkItem> struck = new();
    private readonly Queue<WorkItem> isolated = new();
    private readonly List<NodeAccount> nodes = [];
    private readonly IndexSet done;
    private readonly long total;
    private long nextId;
    private int threads;

    public LeaseLedger(long total, IndexSet stored)
    {
        (this.total, done) = (total, new(stored.Ranges));
        Requeue(new(new(0, total)));
    }

    public long Done => done.Count;

    public bool Complete => done.Count == total;

    public IReadOnlyList<NodeAccount> Nodes => nodes;

    /// <summary>The time that an item should take. It grows with the cluster, to hold the coordinator to some thousand a second.</summary>
    private TimeSpan Target => TimeSpan.FromMilliseconds(Math.Max(40, threads * 0.25));

    public NodeAccount Join(string name, int count, bool local, TimeSpan now)
    {
        threads += count;
        nodes.Add(new(name, count, local, now));
        return nodes[^1];
    }

    /// <summary>
    /// The node's next lease, if it has room: one a thread, and one more that waits its turn. A range that workers vanished
    /// with only goes to a node that was <paramref name="justHeard"/>, so that one which is dead already does not count against it.
    /// </summary>
    public Lease? Next(NodeAccount node, TimeSpan now, bool justHeard)
    {
        node.Heard = justHeard ? now : node.Heard;
        if (
            node.Leases.Count >= 2 * node.Threads
            || (node.Leases.Count == 1 && node.Leases.Values.First().Item.Strikes >= IsolatedFrom)
        )
        {
            return null;
        }

        justHeard |= node.Local;
        var item =
            isolated.Count > 0 && node == nodes.MinBy(other => (other.Local, other.Threads))
                ? node.Leases.Count == 0 && justHeard
                    ? Undone(isolated)
                    : null
                : (justHeard ? Undone(struck) : null) ?? Fresh(node) ?? Straggler(node, now);
        if (item is not { } chosen)
        {
            return null;
        }

        node.Leases[++nextId] = new(chosen, now);
        return new(nextId, chosen.Range, 5 * Target);
    }

    /// <summary>Closes a lease of which <paramref name="solved"/> came back, and returns the parts of that which are new.</summary>
    public IndexRange[] Settle(NodeAccount node, long leaseId, IndexRange solved, TimeSpan took)
    {
        if (!node.Leases.Remove(leaseId, out var lease))
        {
            return [];
        }

        IndexRange[] fresh = [.. done.Missing(solved)];
        done.Add(solved);
        Requeue(lease.Item with { Range = lease.Item.Range with { Start = solved.End } });
        (node.Speed, node.LastSize) = (solved.Length / Math.Max(took.TotalSeconds, 1e-6), solved.Length);
        node.Points += fresh.Sum(range => range.Length);
        return fresh;
    }

    /// <summary>Takes back a node's leases, and returns the points that are now given up as the cause of too many deaths.</summary>
    public List<long> Leave(NodeAccount node, bool vanished, TimeSpan now)
    {
        nodes.Remove(node);
        (threads, node.Left) = (threads - node.Threads, now);
        List<long> abandoned = [];
        foreach (var (range, strikes) in node.Leases.Values.Select(lease => lease.Item))
        {
            if (vanished && strikes + 1 >= MaxStrikes && range.Length == 1 && !done.Contains(range.Start))
            {
                abandoned.Add(range.Start);
                done.Add(range);
                continue;
            }

            // A suspect range is cut up, so that each death narrows it down.
            long piece = vanished ? (range.Length + SuspectPieces - 1) / SuspectPieces : range.Length;
            for (long start = range.Start; start < range.End; start += piece)
            {
                Requeue(new(new(start, Math.Min(start + piece, range.End)), vanished ? strikes + 1 : strikes));
            }
        }

        node.Leases.Clear();
        return abandoned;
    }

    private void Requeue(WorkItem item)
    {
        foreach (var range in done.Missing(item.Range))
        {
            if (item.Strikes == 0)
            {
                waiting.Enqueue(range, range.Start);
            }
            else
            {
                (item.Strikes < IsolatedFrom ? struck : isolated).Enqueue(item with { Range = range });
            }
        }
    }

    private WorkItem? Undone(Queue<WorkItem> queue)
    {
        while (queue.TryDequeue(out var item))
        {
            if (done.Missing(item.Range).Any())
            {
                return item;
            }
        }

        return null;
    }

    /// <summary>The lowest waiting indices: as many as the node does in the target time, and fewer near the end.</summary>
    private WorkItem? Fresh(NodeAccount node)
    {
        while (waiting.TryDequeue(out var whole, out _))
        {
            if (done.Missing(whole).FirstOrDefault() is { Length: > 0 } range)
            {
                double wanted = Math.Min(
                    Math.Min(node.Speed * Target.TotalSeconds, 16.0 * node.LastSize),
                    (total - done.Count) / (4.0 * threads)
                );
                range = range with { End = range.Start + Math.Clamp((long)wanted, 1, range.Length) };
                if (range.End < whole.End)
                {
                    waiting.Enqueue(whole with { Start = range.End }, range.End);
                }

                return new(range);
            }
        }

        return null;
    }

    /// <summary>
    /// When nothing waits, an idle thread repeats the oldest lease that is overdue on another node. That node must have been
    /// heard since: if the lease has killed it, a copy would kill one worker after another before the first death is noticed.
    /// </summary>
    private WorkItem? Straggler(NodeAccount node, TimeSpan now)
    {
        var oldest =
            node.Leases.Count >= node.Threads
                ? null
                : nodes
                    .Where(other => other != node)
                    .SelectMany(other =>
                        other.Leases.Values.Where(lease =>
                            (other.Local ? now : other.Heard) - lease.Issued
                            > (1 + (9 * lease.Copies)) * (TimeSpan.FromSeconds(0.5) + (3 * Target))
                        )
                    )
                    .Where(lease => lease.Item.Strikes < IsolatedFrom && lease.Copies < 2)
                    .Where(lease =>
                        done.Missing(lease.Item.Range).Any()
                        && !node.Leases.Values.Any(own => own.Item.Range == lease.Item.Range)
                    )
                    .MinBy(lease => lease.Issued);
        if (oldest is not null)
        {
            oldest.Copies++;
        }

        return oldest?.Item;
    }
}

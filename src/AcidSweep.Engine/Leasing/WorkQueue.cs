namespace AcidSweep.Engine;

/// <summary>
/// The ranges that wait for a node, in three queues by their strikes. A copy of a lease can finish a range while it
/// waits, so what is done is checked again when a range is taken.
/// </summary>
/// <param name="done">The indices that are done, which the ledger keeps up to date.</param>
internal sealed class WorkQueue(IndexSet done)
{
    /// <summary>The ranges without a strike. The lowest go first, so that the done indices have few gaps.</summary>
    private readonly PriorityQueue<IndexRange, long> ordinary = new();
    private readonly Queue<WorkItem> suspect = new();
    private readonly Queue<WorkItem> isolated = new();

    public bool HasIsolated => isolated.Count > 0;

    /// <summary>Adds the parts of an item that are not done.</summary>
    public void Add(WorkItem item)
    {
        foreach (var range in done.Missing(item.Range))
        {
            if (item.IsIsolated)
            {
                isolated.Enqueue(item with { Range = range });
            }
            else if (item.IsSuspect)
            {
                suspect.Enqueue(item with { Range = range });
            }
            else
            {
                ordinary.Enqueue(range, range.Start);
            }
        }
    }

    public WorkItem? TakeIsolated() => TakeUnfinished(isolated);

    public WorkItem? TakeSuspect() => TakeUnfinished(suspect);

    /// <summary>The lowest indices that have no strike, up to <paramref name="maxLength"/> in a row.</summary>
    public WorkItem? TakeOrdinary(long maxLength)
    {
        while (ordinary.TryDequeue(out var waiting, out _))
        {
            var unfinished = done.Missing(waiting).FirstOrDefault();
            if (unfinished.Length == 0)
            {
                continue;
            }

            long end = unfinished.Start + Math.Min(maxLength, unfinished.Length);
            if (end < waiting.End)
            {
                ordinary.Enqueue(waiting with { Start = end }, end);
            }

            return new WorkItem(unfinished with { End = end });
        }

        return null;
    }

    private WorkItem? TakeUnfinished(Queue<WorkItem> queue)
    {
        while (queue.TryDequeue(out var item))
        {
            if (!done.Covers(item.Range))
            {
                return item;
            }
        }

        return null;
    }
}

namespace AcidSweep.Engine;

/// <summary>
/// The ranges that wait for a node. A copy of a lease can finish a range while it waits, so what is done is checked
/// again when a range is taken.
/// </summary>
/// <param name="done">The indices that are done, which the ledger keeps up to date.</param>
internal sealed class WorkQueue(IndexSet done)
{
    /// <summary>
    /// The lowest indices go first, so that those that are done have few gaps. Suspects go last: their node may still
    /// come back with them, the next pre-emption meets other points, and a fatal one holds up nothing else.
    /// </summary>
    private readonly PriorityQueue<WorkItem, (int Strikes, long Start)> items = new();

    /// <summary>Adds the parts of an item that are not done.</summary>
    public void Add(WorkItem item)
    {
        foreach (var range in done.Missing(item.Range))
        {
            Enqueue(item with { Range = range });
        }
    }

    /// <summary>The item whose turn it is, or null if none waits.</summary>
    public WorkItem? Peek()
    {
        while (items.TryPeek(out var item, out _))
        {
            if (!done.Overlaps(item.Range))
            {
                return item;
            }

            Add(items.Dequeue());
        }

        return null;
    }

    /// <summary>Takes up to so many indices of the item that <see cref="Peek"/> has just given.</summary>
    public WorkItem Take(long maxLength)
    {
        var item = items.Dequeue();
        long end = item.Range.Start + Math.Min(maxLength, item.Range.Length);
        if (end < item.Range.End)
        {
            Enqueue(item with { Range = new(end, item.Range.End) });
        }

        return item with
        {
            Range = new(item.Range.Start, end),
        };
    }

    /// <summary>Takes out some indices, wherever they wait.</summary>
    public void Remove(IndexSet indices)
    {
        WorkItem[] before = [.. items.UnorderedItems.Select(entry => entry.Element)];
        items.Clear();
        foreach (var item in before)
        {
            foreach (var range in indices.Missing(item.Range))
            {
                Enqueue(item with { Range = range });
            }
        }
    }

    private void Enqueue(WorkItem item) => items.Enqueue(item, (item.Strikes, item.Range.Start));
}

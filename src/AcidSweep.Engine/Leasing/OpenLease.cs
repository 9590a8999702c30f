namespace AcidSweep.Engine;

internal enum LeasePurpose
{
    Work,

    /// <summary>It repeats a lease that is late on another node.</summary>
    Copy,

    /// <summary>It repeats a point that has worked, to see whether its node does. Its rows are not stored.</summary>
    Control,

    /// <summary>It repeats points that have failed on another node, while none has worked anywhere.</summary>
    SecondOpinion,
}

/// <summary>A lease that is out.</summary>
internal sealed class OpenLease(long id, NodeAccount node, WorkItem item, LeasePurpose purpose)
{
    public long Id => id;

    public NodeAccount Node => node;

    public LeasePurpose Purpose => purpose;

    /// <summary>It shrinks when its node returns the end of it.</summary>
    public WorkItem Item { get; set; } = item;

    public IndexRange Range => Item.Range;

    /// <summary>When a thread took it up, or null while it waits for one.</summary>
    public TimeSpan? Started { get; set; }

    /// <summary>How often its range was given to another node as well.</summary>
    public int Copies { get; set; }

    /// <summary>Whether its node was told to drop it. It holds a thread until the node has done so.</summary>
    public bool IsCancelled { get; set; }
}

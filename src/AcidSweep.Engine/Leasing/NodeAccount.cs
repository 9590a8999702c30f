namespace AcidSweep.Engine;

/// <summary>A range that waits or is out, with the number of workers that vanished while they held it.</summary>
internal readonly record struct WorkItem(IndexRange Range, int Strikes = 0);

/// <summary>A lease that is out.</summary>
internal sealed class OpenLease(WorkItem item, TimeSpan issued)
{
    public WorkItem Item => item;

    public TimeSpan Issued => issued;

    /// <summary>How often its range was given to another node as well.</summary>
    public int Copies { get; set; }
}

/// <summary>What the ledger knows of one worker node.</summary>
internal sealed class NodeAccount(string name, int threads, bool local, TimeSpan joined)
{
    public string Name => name;

    public int Threads => threads;

    public bool Local => local;

    public Dictionary<long, OpenLease> Leases { get; } = [];

    /// <summary>Points a second on one thread, from its last lease.</summary>
    public double Speed { get; set; }

    /// <summary>The size of its last lease, from which the next may only grow so much.</summary>
    public long LastSize { get; set; }

    public long Points { get; set; }

    public TimeSpan Heard { get; set; }

    public TimeSpan? Left { get; set; }

    public NodeRecord Record(TimeSpan now) =>
        new(name, threads, Points, Points / Math.Max(((Left ?? now) - joined).TotalSeconds, 1e-3), Left is null);
}

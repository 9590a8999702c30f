namespace AcidSweep.Engine;

/// <summary>
/// Finds the running leases that are late by the durations seen, and so worth repeating on an idle thread.
/// </summary>
internal sealed class Stragglers
{
    /// <summary>Costs drift along a grid, so only the latest durations count.</summary>
    private const int DurationsKept = 256;

    /// <summary>What counts as a long duration. The very longest may be a straggler's own.</summary>
    private const double LongQuantile = 0.9;

    /// <summary>A lease is late at so many long durations.</summary>
    private const int LateFactor = 3;

    /// <summary>One that was copied already must be this many times later before it is copied again.</summary>
    private const int FactorAfterCopy = 10;

    /// <summary>A lease that three nodes have failed to return is slow in itself, and more would not help.</summary>
    private const int MaxCopies = 2;

    /// <summary>What the network and a pause for garbage collection may add to a lease's time.</summary>
    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(0.5);

    private readonly Queue<TimeSpan> durations = new();
    private long durationsSeen;

    public void NoteDuration(TimeSpan took)
    {
        durationsSeen++;
        durations.Enqueue(took);
        if (durations.Count > DurationsKept)
        {
            durations.Dequeue();
        }
    }

    /// <summary>The late leases, the oldest first.</summary>
    /// <param name="nodes">The nodes that are there.</param>
    /// <param name="target">The time that a lease is meant to take, which is never late.</param>
    /// <param name="now">The time.</param>
    public List<OpenLease> FindLate(IReadOnlyList<NodeAccount> nodes, TimeSpan target, TimeSpan now)
    {
        // The first points to finish are the quickest, and say little while most are still running.
        if (durationsSeen == 0 || durationsSeen < nodes.Sum(node => node.RunningLeases))
        {
            return [];
        }

        var longDuration = durations.Order().ElementAt((int)(LongQuantile * durations.Count));
        var limit = Margin + (LateFactor * (longDuration > target ? longDuration : target));
        var leases = nodes.SelectMany(node => node.Leases.Values);
        return
        [
            .. leases.Where(lease => MayBeCopied(lease) && IsLate(lease, limit, now)).OrderBy(lease => lease.Started),
        ];
    }

    private static bool MayBeCopied(OpenLease lease) =>
        lease is { Purpose: LeasePurpose.Work, IsCancelled: false, Copies: < MaxCopies, Item.IsRationed: false };

    /// <summary>
    /// A lease ages only while its holder is heard. If the lease has killed the holder, copies would otherwise kill one
    /// node after another before the first death is noticed.
    /// </summary>
    private static bool IsLate(OpenLease lease, TimeSpan limit, TimeSpan now) =>
        lease.Node.KnownAliveUntil(now) - lease.Started > (lease.Copies == 0 ? limit : FactorAfterCopy * limit);
}

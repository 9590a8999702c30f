namespace AcidSweep.Engine;

/// <summary>
/// The leases whose indices may be out on another lease too: copies, their originals, and what a node has brought back
/// from an earlier session. There are usually none.
/// </summary>
internal sealed class Overlaps
{
    private readonly HashSet<OpenLease> leases = [];

    public void Add(OpenLease lease) => leases.Add(lease);

    /// <summary>Forgets a lease that is closed or cancelled.</summary>
    public void Remove(OpenLease lease) => leases.Remove(lease);

    /// <summary>The parts of a range that none of them is solving.</summary>
    public IEnumerable<IndexRange> Uncovered(IndexRange range) =>
        leases.Count == 0 ? [range] : new IndexSet(leases.Select(lease => lease.Range)).Missing(range);

    /// <summary>Those that have nothing left to add.</summary>
    public OpenLease[] CoveredBy(IndexSet done) =>
        leases.Count == 0 ? [] : [.. leases.Where(lease => done.Covers(lease.Range))];
}

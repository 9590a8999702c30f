namespace AcidSweep.Engine;

/// <summary>
/// Counts the results of each remote node. A node keeps its slow ones until it hears that they are on the disk, so that
/// a coordinator's death between two commits loses none.
/// </summary>
internal sealed class Receipts
{
    private readonly Dictionary<NodeAccount, long> received = [];

    /// <summary>The nodes that have delivered since the last commit began.</summary>
    private readonly HashSet<NodeAccount> withNews = [];
    private (NodeAccount Node, long Count)[] inCommit = [];

    public void Count(NodeAccount node)
    {
        if (!node.Local)
        {
            received[node] = received.GetValueOrDefault(node) + 1;
            withNews.Add(node);
        }
    }

    public void Forget(NodeAccount node)
    {
        received.Remove(node);
        withNews.Remove(node);
    }

    public void BeginCommit()
    {
        inCommit = [.. withNews.Select(node => (node, received[node]))];
        withNews.Clear();
    }

    /// <summary>How many results of each node that is still there have become safe.</summary>
    public IEnumerable<(NodeAccount Node, long Count)> EndCommit() => inCommit.Where(entry => entry.Node.Left is null);
}

namespace AcidSweep.Engine;

/// <summary>The coordinator's count of what this session has done, for progress and for the run's record.</summary>
/// <param name="totalPoints">The number of points in the study.</param>
/// <param name="storedBefore">What the folder held when the session began.</param>
/// <param name="time">The clock. The session begins now.</param>
internal sealed class SessionTally(long totalPoints, PartContents storedBefore, TimeProvider time)
{
    private readonly DateTimeOffset started = time.GetUtcNow();
    private readonly long startTimestamp = time.GetTimestamp();
    private readonly long doneBefore = storedBefore.Done.Count;
    private readonly Dictionary<string, long> failures = new(storedBefore.Failures);

    /// <summary>Every node that has joined, including those that are gone.</summary>
    private readonly List<NodeAccount> nodes = [];

    public TimeSpan Elapsed => time.GetElapsedTime(startTimestamp);

    /// <summary>The points that this session has sent to the writer.</summary>
    public long Solved { get; private set; }

    private long Failed => failures.Values.Sum();

    public void AddNode(NodeAccount node) => nodes.Add(node);

    /// <summary>Counts a node's batch of points that were not done before.</summary>
    public void AddRows(NodeAccount node, RowBatch batch)
    {
        long failedBefore = Failed;
        RowBatch.CountFailures(batch.MainTable, failures);
        Solved += batch.Range.Length;
        node.Credit(batch.Range.Length, notOk: Failed - failedBefore);
    }

    public RunSnapshot Snapshot()
    {
        var now = Elapsed;
        NodeRecord[] records = [.. nodes.Select(node => node.ToRecord(now))];
        var session = new Session(started, now.TotalSeconds, Solved, Product.Version, records);
        return new(doneBefore + Solved, totalPoints, Failed, session);
    }
}

namespace AcidSweep.Engine;

/// <summary>The coordinator's count of what this session has done, for progress and for the run's record.</summary>
/// <param name="job">The study.</param>
/// <param name="storedBefore">What the folder held when the session began.</param>
/// <param name="time">The clock. The session begins now.</param>
internal sealed class SessionTally(Job job, StoredWork storedBefore, TimeProvider time)
{
    private readonly DateTimeOffset started = time.GetUtcNow();
    private readonly long startTimestamp = time.GetTimestamp();
    private readonly long doneBefore = storedBefore.Contents.Done.Count;
    private readonly Dictionary<string, long> failures = new(storedBefore.Contents.Failures);

    /// <summary>Every node that has joined, including those that are gone.</summary>
    private readonly List<NodeAccount> nodes = [];

    /// <summary>It does not if rows that are ok were stored without a record of their best.</summary>
    private readonly bool knowsBest =
        storedBefore.Best is not null
        || storedBefore.Contents.Done.Count == storedBefore.Contents.Failures.Values.Sum();
    private double? best = storedBefore.Best;
    private long evaluations;

    public TimeSpan Elapsed => time.GetElapsedTime(startTimestamp);

    /// <summary>The points that this session has sent to the writer.</summary>
    public long Solved { get; private set; }

    private long Failed => failures.Values.Sum();

    public void AddNode(NodeAccount node) => nodes.Add(node);

    /// <summary>Counts points that were not done before. A search that was only replayed has no node.</summary>
    public void AddRows(NodeAccount? node, RowBatch batch)
    {
        long failedBefore = Failed;
        RowBatch.CountFailures(batch.MainTable, failures);
        Solved += batch.Range.Length;
        node?.Credit(batch.Range.Length, notOk: Failed - failedBefore);
        LookForBest(batch.MainTable);
    }

    public void AddEvaluations(NodeAccount node, RowBuffer rows)
    {
        evaluations += rows.Count;
        node.Evaluations += rows.Count;
        LookForBest(rows);
    }

    /// <summary>Takes rows of the main table, or evaluations.</summary>
    public void LookForBest(RowBuffer rows)
    {
        if (knowsBest && job.Plan.Searches?.BestIn(rows) is { } found)
        {
            best = job.Shape.Minimize ? Math.Min(found, best ?? found) : Math.Max(found, best ?? found);
        }
    }

    public RunSnapshot Snapshot()
    {
        var now = Elapsed;
        NodeRecord[] records = [.. nodes.Select(node => node.ToRecord(now))];
        var session = new Session(started, now.TotalSeconds, Solved, Product.Version, records)
        {
            Evaluations = evaluations,
            Best = best,
        };
        return new(doneBefore + Solved, job.Shape.Points, Failed, session);
    }
}

namespace AcidSweep.Engine;

/// <summary>
/// The searches that a coordinator runs itself. A point that it takes over counts as done in the ledger, so that no
/// worker's rows for it are believed, and its calls are opened there as tickets instead.
/// </summary>
/// <param name="plan">The searches.</param>
/// <param name="points">How many there are.</param>
/// <param name="ledger">The books.</param>
/// <param name="tell">Takes the searches' messages for the coordinator, on any thread.</param>
internal sealed class SplitSearches(ISearchPlan plan, long points, LeaseLedger ledger, Action<object> tell)
    : IDisposable
{
    /// <summary>While one search thinks, or waits for the last of a round, another keeps the threads busy.</summary>
    private const int SearchesPerThread = 2;

    /// <summary>The threads of all searches together, which stays well within a system's usual limits.</summary>
    private const int MostThreads = 4096;

    /// <summary>If all calls of a search took less than this, the other searches are better off whole.</summary>
    private static readonly TimeSpan CheapSearch = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource stop = new();
    private readonly Dictionary<long, SplitSearch> searches = [];
    private readonly SortedSet<long> unstarted = [];

    /// <summary>From here on, no point was opened or taken over in its turn.</summary>
    private long nextPoint;

    public bool AreAllEnded => searches.Count == 0;

    /// <summary>No evaluation of these points is of use any more.</summary>
    public void NoteFinished(IndexRange range) => ledger.MarkDone(plan.Tickets.Of(range));

    /// <summary>Takes over the searches that have made these evaluations, which no worker could go on from.</summary>
    public void Resume(RowBuffer rows)
    {
        foreach (var ofPoint in Enumerable.Range(0, rows.Count).GroupBy(position => rows.Indices[position]))
        {
            foreach (int position in ofPoint)
            {
                ledger.MarkDone(IndexRange.Of(plan.TicketOf(new(rows, position))));
            }

            var search = TakeOver(ofPoint.Key);
            search.IsFresh = false;
            search.Deliver(rows.Pick(ofPoint));
        }
    }

    /// <summary>Lets workers have the points that were not taken over.</summary>
    public void LeaveTheRestWhole()
    {
        ledger.Open(new(new(nextPoint, points)));
        nextPoint = points;
    }

    /// <summary>Takes over a search that a worker has handed back, with a copy of its evaluations so far.</summary>
    public void TakeBack(long point, RowBuffer? evaluations, NodeAccount node)
    {
        var search = TakeOver(point);
        search.IsFresh = false;
        search.LastNode = node;
        if (evaluations is not null)
        {
            using var own = evaluations.Where(index => index == point);
            Resume(own);
        }
    }

    /// <summary>Starts as many searches as there is room for.</summary>
    public void StartMore()
    {
        int room = Math.Min(SearchesPerThread * ledger.Threads, MostThreads / plan.ThreadsOfSearch);
        while (searches.Count - unstarted.Count < room && (unstarted.Count > 0 || TryTakeOverNext()))
        {
            searches[unstarted.Min].Start(plan, stop.Token);
            unstarted.Remove(unstarted.Min);
        }
    }

    public void Open(IReadOnlyList<ModelCall> calls)
    {
        // A resumed round may have gaps, where evaluations were stored.
        foreach (var run in calls.Index().GroupBy(call => call.Item.Number - call.Index, call => call.Item))
        {
            long first = plan.Tickets.Of(run.First());
            ledger.Open(CallRound.ItemOf(new(first, first + run.Count()), [.. run]));
        }
    }

    public void NoteComputing(Solved solved)
    {
        if (Tickets.AreIn(solved.Batch.Range) && searches.TryGetValue(PointOf(solved.Batch), out var search))
        {
            search.Computing += solved.Took;
        }
    }

    /// <summary>Gives the rows of some tickets their point's index, and their search a copy.</summary>
    public RowBuffer Deliver(RowBatch batch, NodeAccount node)
    {
        long point = PointOf(batch);
        var rows = batch.MainTable;
        rows.Indices.Fill(point);
        var search = TakeOver(point);
        search.LastNode = node;
        search.Deliver(rows.Where(_ => true));
        return rows;
    }

    /// <summary>Forgets a search that has ended, and returns the node that made its last evaluation.</summary>
    public NodeAccount? End(long point)
    {
        searches.Remove(point, out var search);
        if (search is { IsFresh: true, LastNode: not null } && search.Computing < CheapSearch)
        {
            LeaveTheRestWhole();
        }

        return search!.LastNode;
    }

    /// <summary>Ends the searches' threads. The token stays usable, since they may take a moment.</summary>
    public void Dispose() => stop.Cancel();

    private long PointOf(RowBatch batch) => plan.Tickets.PointOf(batch.Range.Start);

    private bool TryTakeOverNext()
    {
        if (ledger.FirstNotDone(new(nextPoint, points)) is not { } point)
        {
            return false;
        }

        nextPoint = point + 1;
        TakeOver(point);
        return true;
    }

    /// <summary>The search of a point, which is made if there is none yet.</summary>
    private SplitSearch TakeOver(long point)
    {
        if (!searches.TryGetValue(point, out var search))
        {
            ledger.MarkDone(IndexRange.Of(point));
            search = searches[point] = new(point, tell);
            unstarted.Add(point);
        }

        return search;
    }
}

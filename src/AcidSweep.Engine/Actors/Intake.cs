namespace AcidSweep.Engine;

/// <summary>Takes stored and new rows to where they are needed: the tally, the searches and the writer.</summary>
/// <param name="job">The study.</param>
/// <param name="tally">The session's counts.</param>
/// <param name="searches">It is null unless the study's points are searches.</param>
/// <param name="store">Takes a message for the writer, and the cells that it holds.</param>
internal sealed class Intake(Job job, SessionTally tally, SplitSearches? searches, Action<object, long> store)
{
    /// <summary>Opens the work that a folder lacks.</summary>
    public void Begin(StoredWork stored, LeaseLedger ledger)
    {
        if (searches is null)
        {
            ledger.Open(new(new(0, job.Shape.Points)));
            return;
        }

        foreach (var range in stored.Contents.Done.Ranges)
        {
            searches.NoteFinished(range);
        }

        foreach (var rows in stored.Begun)
        {
            tally.LookForBest(rows);
            searches.Resume(rows);
            rows.Dispose();
        }

        if (!job.Plan.Searches!.StartsSplit)
        {
            searches.LeaveTheRestWhole();
        }
    }

    /// <summary>Takes over a node's batch of points or tickets that were not done before.</summary>
    public void Accept(NodeAccount node, RowBatch batch)
    {
        if (Tickets.AreIn(batch.Range))
        {
            AcceptEvaluations(node, searches!.Deliver(batch, node));
            return;
        }

        var finished = batch.Range;
        if (batch.HandedBack)
        {
            finished = finished with { End = finished.End - 1 };
            searches!.TakeBack(finished.End, batch.Evaluations, node);
        }

        if (batch.Evaluations is { } evaluations)
        {
            AcceptEvaluations(node, evaluations);
        }

        AcceptFinished(node, batch with { Range = finished, Evaluations = null, HandedBack = false });
    }

    /// <summary>Takes over the rows of finished points.</summary>
    public void AcceptFinished(NodeAccount? node, RowBatch batch)
    {
        if (batch.Range.Length == 0)
        {
            batch.Dispose();
            return;
        }

        searches?.NoteFinished(batch.Range);
        tally.AddRows(node, batch);
        store(new Store(batch), batch.Cells);
    }

    private void AcceptEvaluations(NodeAccount node, RowBuffer rows)
    {
        tally.AddEvaluations(node, rows);
        if (job.Shape.Evaluations is null)
        {
            rows.Dispose();
        }
        else
        {
            store(new StoreEvaluations(rows), rows.Cells);
        }
    }
}

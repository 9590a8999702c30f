namespace AcidSweep.Storage;

/// <summary>Streams evaluations into their parts, through a journal of their own.</summary>
internal sealed class EvaluationWriter(RunFolder folder, TableSchema table) : IDisposable
{
    /// <summary>Waiting rows become a part at this size, about 16 MB.</summary>
    private const long CellsPerPart = 2_000_000;

    private readonly EvaluationParts parts = new(folder.Path, table);
    private readonly RowBuffer waiting = new(table);

    /// <summary>How many of the waiting rows, from the first, are in the journal.</summary>
    private int journalled;
    private Journal? journal;
    private int? nextPart;
    private double publishedAt = double.NegativeInfinity;

    /// <summary>It is looked up late, since a folder may discard its results only once the session has begun.</summary>
    private int NextPart => nextPart ??= parts.NextNumber;

    /// <summary>Takes over rows. They are safe only after the next commit.</summary>
    public void Add(RowBuffer rows)
    {
        using var converted = StoredTypes.Convert(rows, table);
        waiting.Append(converted, 0, converted.Count);
        if (waiting.Cells >= CellsPerPart)
        {
            Publish();
        }
    }

    /// <summary>Makes every row so far survive a crash, and publishes them if the table is this far behind.</summary>
    public void Commit(double seconds, double lag)
    {
        // The first part may be empty, so that the table can be queried at once.
        if (NextPart == 0 || (waiting.Count > 0 && seconds - publishedAt >= lag))
        {
            publishedAt = waiting.Count > 0 ? seconds : publishedAt;
            Publish();
        }

        MakeSafe();
    }

    /// <summary>Makes every row so far survive a crash.</summary>
    public void MakeSafe()
    {
        if (journalled < waiting.Count)
        {
            using var fresh = new RowBuffer(table);
            fresh.Append(waiting, journalled, waiting.Count - journalled);
            journal ??= new(folder.Path, Journal.OfEvaluations, folder.Session);
            journal.Append([new(IndexRange.Of(NextPart), [fresh])]);
            journalled = waiting.Count;
        }
    }

    public void Dispose()
    {
        journal?.Dispose();
        waiting.Dispose();
    }

    private void Publish()
    {
        parts.Publish(NextPart, waiting, folder.Verify);
        nextPart = NextPart + 1;
        waiting.Truncate(0);
        journalled = 0;
        journal?.Clear();
    }
}

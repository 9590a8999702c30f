namespace AcidSweep.Storage;

/// <summary>One worker's means of making its batches <see cref="RowBatch.Encoded"/>.</summary>
internal sealed class BatchEncoder
{
    /// <summary>
    /// A batch of fewer points would make too small a row group, and is left for the writer to join with others. Its
    /// points are then so slow that the writer keeps up.
    /// </summary>
    public const int FewestPoints = 4096;

    private GroupEncoder? encoder;

    /// <summary>Takes over a batch that has no searches, and encodes it if it is one table of many points.</summary>
    public RowBatch Encode(RowBatch batch)
    {
        bool isOneTable = batch is { Tables: [{ Count: > 0 }], Files: [], Spool: null };
        if (!isOneTable || batch.Range.Length < FewestPoints)
        {
            return batch;
        }

        using (batch)
        {
            encoder ??= new();
            return new(batch.Range, [Excerpt(batch.MainTable)]) { Encoded = encoder.Encode(batch.MainTable) };
        }
    }

    /// <summary>The rows that are not ok, and the last that is.</summary>
    private static RowBuffer Excerpt(RowBuffer rows)
    {
        var statuses = rows.Texts(rows.Schema.Find(TableSchema.Status.Name));
        int lastOk = statuses.LastIndexOf(Outcome.OkName);
        var excerpt = new RowBuffer(rows.Schema);
        for (int start = 0; start < statuses.Length; )
        {
            int end = start + RowBuffer.RunLength(statuses[start..]);
            if (RowBatch.IsFailure(statuses[start]))
            {
                excerpt.Append(rows, start, end - start);
            }
            else if (end - 1 == lastOk)
            {
                excerpt.Append(rows, lastOk, count: 1);
            }

            start = end;
        }

        return excerpt;
    }
}

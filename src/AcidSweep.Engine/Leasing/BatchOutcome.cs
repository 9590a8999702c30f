namespace AcidSweep.Engine;

/// <summary>What the end of a batch says of the node that solved it. A point that is invalid says nothing.</summary>
/// <param name="LastSuccess">The last index that is ok.</param>
/// <param name="FirstFailure">The first index after that which failed or timed out.</param>
/// <param name="Message">Why that one did.</param>
internal readonly record struct BatchOutcome(long? LastSuccess, long? FirstFailure, string? Message)
{
    public static BatchOutcome Of(RowBatch batch)
    {
        BatchOutcome outcome = default;

        // A search that was handed back has no row, so its last evaluation speaks for it.
        if (
            batch is { HandedBack: true, Evaluations: { Count: > 0 } calls }
            && calls.Indices[^1] == batch.Range.End - 1
        )
        {
            outcome = outcome.WithEarlier(calls, calls.Count - 1);
        }

        for (int row = batch.MainTable.Count - 1; row >= 0 && outcome.LastSuccess is null; row--)
        {
            outcome = outcome.WithEarlier(batch.MainTable, row);
        }

        return outcome;
    }

    private BatchOutcome WithEarlier(RowBuffer rows, int row)
    {
        string? status = rows.Texts(rows.Schema.Find(TableSchema.Status.Name))[row];
        if (status == Outcome.OkName)
        {
            return this with { LastSuccess = rows.Indices[row] };
        }

        return Outcome.IsBreakdown(status)
            ? new(LastSuccess: null, rows.Indices[row], rows.Texts(rows.Schema.Find(TableSchema.Message.Name))[row])
            : this;
    }
}

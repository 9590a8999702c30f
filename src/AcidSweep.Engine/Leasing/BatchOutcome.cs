namespace AcidSweep.Engine;

/// <summary>What the end of a batch says of the node that solved it. A point that is invalid says nothing.</summary>
/// <param name="LastSuccess">The last index that is ok.</param>
/// <param name="FirstFailure">The first index after that which failed or timed out.</param>
/// <param name="Message">Why that one did.</param>
internal readonly record struct BatchOutcome(long? LastSuccess, long? FirstFailure, string? Message)
{
    private static readonly string Failed = Outcome.StatusNames[(int)Core.Status.Failed];
    private static readonly string TimedOut = Outcome.StatusNames[(int)Core.Status.Timeout];

    public static BatchOutcome Of(RowBatch batch)
    {
        var rows = batch.MainTable;
        var statuses = rows.Texts(rows.Schema.Find(TableSchema.Status.Name));
        var messages = rows.Texts(rows.Schema.Find(TableSchema.Message.Name));
        BatchOutcome outcome = default;
        for (int row = rows.Count - 1; row >= 0; row--)
        {
            if (statuses[row] == Outcome.OkName)
            {
                return outcome with { LastSuccess = rows.Indices[row] };
            }

            if (statuses[row] == Failed || statuses[row] == TimedOut)
            {
                outcome = new(LastSuccess: null, rows.Indices[row], messages[row]);
            }
        }

        return outcome;
    }
}

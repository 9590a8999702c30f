namespace AcidSweep.Storage;

/// <summary>Points that are not ok for one reason, with the first of them.</summary>
internal sealed record FailureCause(string Status, string Message, long Points, long FirstIndex);

/// <summary>Groups the points that are not ok by their status and message.</summary>
internal sealed class FailureTally
{
    /// <summary>Messages may quote a point's values and so all differ. Past this many, the rest are pooled.</summary>
    private const int MaxCauses = 200;
    private const string PooledMessage = "other causes";

    private readonly Dictionary<Reason, Count> counts = [];
    private long lastCounted = RowBatch.NoIndex;

    /// <summary>The columns of the main table that <see cref="Add"/> needs.</summary>
    public static TableSchema ColumnsRead { get; } = new(TableSchema.Main, [TableSchema.Status, TableSchema.Message]);

    /// <summary>Counts the next rows. A point with several rows counts once, even if they span two calls.</summary>
    public void Add(RowBuffer rows)
    {
        var statuses = rows.Texts(rows.Schema.Find(TableSchema.Status.Name));
        var messages = rows.Texts(rows.Schema.Find(TableSchema.Message.Name));
        var indices = rows.Indices;
        for (int row = 0; row < rows.Count; row++)
        {
            string? status = statuses[row];
            if (RowBatch.IsFailure(status) && indices[row] != lastCounted)
            {
                lastCounted = indices[row];
                AddPoint(new Reason(status, messages[row] ?? ""), indices[row]);
            }
        }
    }

    public List<FailureCause> CommonestFirst()
    {
        List<FailureCause> causes = [];
        foreach (var (reason, count) in counts)
        {
            causes.Add(new(reason.Status, reason.Message, count.Points, count.FirstIndex));
        }

        return [.. causes.OrderByDescending(cause => cause.Points).ThenBy(cause => cause.FirstIndex)];
    }

    private void AddPoint(Reason reason, long index)
    {
        if (counts.Count >= MaxCauses && !counts.ContainsKey(reason))
        {
            reason = reason with { Message = PooledMessage };
        }

        var before = counts.GetValueOrDefault(reason, new Count(Points: 0, FirstIndex: index));
        counts[reason] = new(before.Points + 1, Math.Min(before.FirstIndex, index));
    }

    private readonly record struct Reason(string Status, string Message);

    private readonly record struct Count(long Points, long FirstIndex);
}

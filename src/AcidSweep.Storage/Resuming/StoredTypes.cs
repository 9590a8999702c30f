namespace AcidSweep.Storage;

/// <summary>
/// A folder keeps the column types that it was started with, since all parts of a table must have one schema. Today's
/// plan of its study may have others: release 0.1.0 stored integers as doubles, and a table's flags as text.
/// </summary>
internal static class StoredTypes
{
    /// <summary>A table with the types that its columns have in an earlier record.</summary>
    public static TableSchema Apply(TableSchema table, StudyShape earlier)
    {
        var stored = earlier.Tables.First(other => other.Name == table.Name);
        return table with { Columns = [.. table.Columns.Select(AsStored)] };

        Column AsStored(Column column)
        {
            var old = stored.Named(column.Name);
            var role = old.Role == ColumnRole.Label && old.Type != column.Type ? old.Role : column.Role;
            return column with { Type = old.Type, Inferred = old.Inferred, Role = role };
        }
    }

    /// <summary>The shape that a folder goes on with.</summary>
    public static StudyShape Apply(StudyShape shape, StudyShape earlier) =>
        shape with
        {
            Tables = [.. shape.Tables.Select(table => Apply(table, earlier))],
        };

    /// <summary>The columns of the main table whose type differs, as they are stored and as they are planned.</summary>
    public static IEnumerable<(Column Stored, Column Planned)> Differences(StudyShape earlier, StudyShape shape) =>
        from planned in shape.Tables[0].Columns
        let stored = earlier.Tables[0].Named(planned.Name)
        where stored.Type != planned.Type
        select (stored, planned);

    /// <summary>Takes over a batch, and gives it the types of the folder's main table.</summary>
    public static RowBatch Convert(RowBatch batch, TableSchema stored, IPointMap points)
    {
        var planned = batch.MainTable.Schema.Columns.Select(column => column.Type);
        if (planned.SequenceEqual(stored.Columns.Select(column => column.Type)))
        {
            return batch;
        }

        // Only the study knows how its table spells a flag.
        using var rows = batch.MainTable;
        var converted = rows.ConvertedTo(stored);
        for (int row = 0; row < converted.Count; row++)
        {
            points.Relabel(new(converted, row), converted.Indices[row]);
        }

        return batch with
        {
            Tables = [converted, .. batch.Tables.Skip(1)],
        };
    }
}

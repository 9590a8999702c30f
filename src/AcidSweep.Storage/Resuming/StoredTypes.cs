namespace AcidSweep.Storage;

/// <summary>
/// A folder keeps the column types that it was started with, since all parts of a table must have one schema. Today's
/// plan of its study may have others: release 0.1.0 stored integers as doubles, and a table's flags as text.
/// </summary>
internal static class StoredTypes
{
    /// <summary>A table with the columns that it has in an earlier record, and their types there.</summary>
    public static TableSchema Apply(TableSchema table, StudyShape earlier)
    {
        var stored = earlier.AllTables().FirstOrDefault(other => other.Name == table.Name) ?? table;
        return table with
        {
            Columns = [.. table.Columns.Where(column => stored.Find(column.Name) >= 0).Select(AsStored)],
        };

        Column AsStored(Column column)
        {
            var old = stored.Named(column.Name);
            var role = old.Role == ColumnRole.Label && old.Type != column.Type ? old.Role : column.Role;
            return column with { Type = old.Type, Inferred = old.Inferred, Role = role };
        }
    }

    /// <summary>The shape that a folder goes on with. The tables that it may lack come last.</summary>
    public static StudyShape Apply(StudyShape shape, StudyShape earlier) =>
        shape with
        {
            Tables = [.. shape.Tables.Take(earlier.Tables.Count).Select(table => Apply(table, earlier))],
            Evaluations = shape.Evaluations is { } own ? own with { Table = Apply(own.Table, earlier) } : null,
        };

    /// <summary>The columns of the main table whose type differs, as they are stored and as they are planned.</summary>
    public static IEnumerable<(Column Stored, Column Planned)> Differences(StudyShape earlier, StudyShape shape) =>
        from planned in shape.Tables[0].Columns
        join stored in earlier.Tables[0].Columns on planned.Name equals stored.Name
        where stored.Type != planned.Type
        select (stored, planned);

    /// <summary>Takes over a batch, and gives it the columns of the folder's tables.</summary>
    public static RowBatch Convert(RowBatch batch, IReadOnlyList<TableSchema> stored, IPointMap points)
    {
        if (
            batch.Tables.Count == stored.Count
            && batch.Tables.Zip(stored).All(pair => Fit(pair.First.Schema, pair.Second))
        )
        {
            return batch;
        }

        batch = batch.Decoded();
        foreach (var lacking in batch.Tables.Skip(stored.Count))
        {
            lacking.Dispose();
        }

        // Only the study knows how its table spells a flag.
        RowBuffer[] converted = [.. batch.Tables.Zip(stored, Convert)];
        for (int row = 0; row < converted[0].Count; row++)
        {
            points.Relabel(new(converted[0], row), converted[0].Indices[row]);
        }

        return batch with
        {
            Tables = converted,
        };
    }

    /// <summary>Takes over rows, and gives them the columns of a table.</summary>
    public static RowBuffer Convert(RowBuffer rows, TableSchema table)
    {
        if (Fit(rows.Schema, table))
        {
            return rows;
        }

        using (rows)
        {
            return rows.ConvertedTo(table);
        }
    }

    /// <summary>Whether rows of one table need no conversion to be stored in another.</summary>
    public static bool Fit(TableSchema planned, TableSchema stored) =>
        planned.Columns.Select(column => column.Type).SequenceEqual(stored.Columns.Select(column => column.Type));
}

namespace AcidSweep.Storage;

/// <summary>Which stored points are to be solved again.</summary>
/// <param name="Failed">Those that are not ok, and those that count failed evaluations.</param>
/// <param name="AtBudget">Those whose search had spent its budget.</param>
internal readonly record struct RowsToDrop(bool Failed = false, bool AtBudget = false)
{
    /// <summary>Adds those of one part of the main table to a set.</summary>
    public void Find(string path, TableSchema main, PartContents contents, IndexSet found)
    {
        if (contents.Done.Count == 0)
        {
            return;
        }

        if (Failed && contents.Failures.Count > 0)
        {
            Find(path, TableSchema.Status, status => status.Text != Outcome.OkName, found);
        }

        foreach (var column in main.WithRole(ColumnRole.Detail))
        {
            if (Failed && column.Quantity == EvaluationShape.Failures)
            {
                Find(path, column, failures => failures.Number > 0, found);
            }
            else if (AtBudget && column.Quantity == EvaluationShape.Stopped)
            {
                Find(path, column, stopped => stopped.Text == EvaluationShape.ByBudget, found);
            }
        }
    }

    private static void Find(string path, Column column, Func<TypedValue, bool> isDropped, IndexSet found)
    {
        using var reader = new PartReader(path);
        for (int group = 0; group < reader.GroupCount; group++)
        {
            using var rows = reader.Read(group, new(TableSchema.Main, [column]));
            for (int row = 0; row < rows.Count; row++)
            {
                if (isDropped(rows.ValueAt(row, 0)))
                {
                    found.Add(IndexRange.Of(rows.Indices[row]));
                }
            }
        }
    }
}

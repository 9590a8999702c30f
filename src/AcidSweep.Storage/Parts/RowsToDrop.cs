namespace AcidSweep.Storage;

/// <summary>Which stored points are to be solved again.</summary>
/// <param name="NotOk">Those that are not ok.</param>
/// <param name="AtBudget">Those whose search had spent its budget.</param>
internal readonly record struct RowsToDrop(bool NotOk = false, bool AtBudget = false)
{
    /// <summary>Adds those of one part of the main table to a set.</summary>
    public void Find(string path, TableSchema main, PartContents contents, IndexSet found)
    {
        if (NotOk && contents.Failures.Count > 0)
        {
            Find(path, TableSchema.Status, status => status != Outcome.OkName, found);
        }

        if (AtBudget && contents.Done.Count > 0)
        {
            foreach (
                var column in main.WithRole(ColumnRole.Detail).Where(one => one.Quantity == EvaluationShape.Stopped)
            )
            {
                Find(path, column, stopped => stopped == EvaluationShape.ByBudget, found);
            }
        }
    }

    private static void Find(string path, Column column, Func<string?, bool> isDropped, IndexSet found)
    {
        using var reader = new PartReader(path);
        for (int group = 0; group < reader.GroupCount; group++)
        {
            using var rows = reader.Read(group, new(TableSchema.Main, [column]));
            for (int row = 0; row < rows.Count; row++)
            {
                if (isDropped(rows.Texts(0)[row]))
                {
                    found.Add(IndexRange.Of(rows.Indices[row]));
                }
            }
        }
    }
}

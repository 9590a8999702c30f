namespace AcidSweep.Storage;

/// <summary>Evaluations are stored as they arrive. This reads them in an order that no timing affects.</summary>
internal static class EvaluationOrder
{
    /// <summary>Each point's rows in turn, by model and number. A buffer is valid until the next.</summary>
    /// <param name="folder">The result folder.</param>
    /// <param name="stored">All columns of the table.</param>
    /// <param name="wanted">Those to return.</param>
    public static IEnumerable<RowBuffer> ByPoint(string folder, TableSchema stored, TableSchema wanted)
    {
        var model = stored.Own(EvaluationShape.Model);
        var number = stored.Own(EvaluationShape.Number)!;
        Column?[] keys = [model, number];
        var read = wanted with { Columns = [.. wanted.Columns.Union(keys.OfType<Column>())] };
        using var point = new RowBuffer(read);
        foreach (var (rows, start, end) in RowGroupMerge.InIndexOrder(folder, read))
        {
            for (int row = start; row < end; row++)
            {
                if (point.Count > 0 && point.Indices[0] != rows.Indices[row])
                {
                    using var sorted = TakeSorted();
                    yield return sorted;
                }

                point.Append(rows, row, count: 1);
            }
        }

        using var last = TakeSorted();
        yield return last;

        RowBuffer TakeSorted()
        {
            string?[] labels = model is null ? new string?[point.Count] : [.. point.Texts(read.Find(model.Name))];
            double[] numbers = [.. point.Numbers(read.Find(number.Name))];
            var byModel = Enumerable.Range(0, point.Count).OrderBy(row => labels[row], StringComparer.Ordinal);
            var sorted = point.Pick(byModel.ThenBy(row => numbers[row]));
            point.Truncate(0);
            return StoredTypes.Convert(sorted, wanted);
        }
    }
}

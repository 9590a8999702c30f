namespace AcidSweep.Storage;

/// <summary>
/// The files of the table "evaluations". Its parts have numbers of their own, and complete no index. An entry of its
/// journal has, in place of a range, the number of the part that it is meant for.
/// </summary>
/// <param name="folder">The result folder.</param>
/// <param name="table">The columns as they are stored.</param>
internal sealed class EvaluationParts(string folder, TableSchema table)
{
    public int NextNumber => PartFiles.Numbers(folder, [table]).DefaultIfEmpty(-1).Max() + 1;

    /// <summary>Writes a part, in index order as readers expect.</summary>
    public void Publish(int number, RowBuffer rows, Action? mayPublish = null)
    {
        using var sorted = rows.Pick(Enumerable.Range(0, rows.Count).OrderBy(row => rows.Indices[row]));
        using var writer = new PartWriter(PathOf(number), table);
        writer.Write([sorted]);
        writer.Publish(new PartContents(), mayPublish);
    }

    public RowBuffer Read(int number)
    {
        var rows = new RowBuffer(table);
        using var reader = new PartReader(PathOf(number));
        for (int group = 0; group < reader.GroupCount; group++)
        {
            using var read = reader.Read(group, table);
            rows.Append(read, 0, read.Count);
        }

        return rows;
    }

    /// <summary>The batches in the journal. A crash can come between publishing a part and clearing that.</summary>
    public List<RowBatch> Unpublished(Manifest manifest) =>
        Journal
            .Read(folder, manifest, Journal.OfEvaluations)
            .FindAll(batch => !File.Exists(PathOf((int)batch.Range.Start)));

    /// <summary>Makes a part of what a crash has left in the journal.</summary>
    public void Mend(Manifest manifest, Action verifyOwner)
    {
        PartFiles.PrepareTable(folder, table.Name);
        if (Unpublished(manifest) is [var first, ..] batches)
        {
            using var rows = new RowBuffer(table);
            batches.ForEach(batch => rows.Append(batch.MainTable, 0, batch.MainTable.Count));
            Publish((int)first.Range.Start, rows, verifyOwner);
        }

        Journal.Delete(folder, Journal.OfEvaluations);
    }

    /// <summary>The evaluations of the points that are not done, after deleting some of those for good.</summary>
    /// <param name="done">The points that are done.</param>
    /// <param name="isDropped">Says from its status whether an evaluation is deleted.</param>
    public List<RowBuffer> OfUnfinished(IndexSet done, Func<string?, bool> isDropped)
    {
        List<RowBuffer> unfinished = [];
        int status = table.Find(TableSchema.Status.Name);
        foreach (int number in PartFiles.Numbers(folder, [table]).Where(number => MayHaveOthersThan(done, number)))
        {
            using var all = Read(number);
            using var kept = all.Pick(Enumerable.Range(0, all.Count).Where(IsKept));
            if (kept.Count < all.Count)
            {
                Publish(number, kept);
            }

            unfinished.Add(kept.Where(index => !done.Contains(index)));

            bool IsKept(int row) => done.Contains(all.Indices[row]) || !isDropped(all.Texts(status)[row]);
        }

        return unfinished;
    }

    private string PathOf(int number) => PartFiles.PathOf(folder, table.Name, number);

    private bool MayHaveOthersThan(IndexSet done, int number)
    {
        using var reader = new PartReader(PathOf(number));
        return Enumerable.Range(0, reader.GroupCount).Any(group => !done.Covers(reader.IndexSpan(group)));
    }
}

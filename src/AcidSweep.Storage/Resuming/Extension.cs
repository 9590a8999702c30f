namespace AcidSweep.Storage;

/// <summary>
/// Gives a folder's rows the indices that their points have in a larger study. Points are known by their stored values,
/// since the table that listed them may have been edited since. Each part keeps its number, and so its session.
/// </summary>
internal sealed class Extension(string folder, Manifest earlier, StudyPlan plan)
{
    private readonly IReadOnlyList<TableSchema> tables = plan.Shape.Tables;
    private readonly IPointMap points = plan.Points;
    private readonly bool mayDrawRandomly = plan.Points.DrawsByIndex && plan.Models.Any(model => model.MayDrawRandomly);
    private readonly string staging = FolderSwap.Staging(folder);

    /// <summary>The new indices that have a row. A study may list a point twice, and each copy gets its own.</summary>
    private readonly HashSet<long> taken = [];

    /// <summary>
    /// The indices that rows have left for a copy of their point, which would get the same random draws.
    /// </summary>
    private readonly List<long> leftToCopies = [];

    /// <summary>Makes the folder that of a new record. Its parts must be in step, and its journal empty.</summary>
    /// <exception cref="InputException">A stored point is not in the new study. Nothing was changed.</exception>
    public static void Apply(string folder, Manifest earlier, Manifest manifest, StudyPlan plan, Action verifyOwner)
    {
        try
        {
            new Extension(folder, earlier, plan).StageParts();
            manifest.Write(FolderSwap.Staging(folder), verifyOwner);
        }
        catch (Exception error) when (error is not FolderLostException)
        {
            FolderSwap.Settle(folder);
            throw;
        }

        FolderSwap.Settle(folder);
    }

    /// <summary>
    /// A copy of the rows that have a new index, sorted by it. The rows of one point keep their order.
    /// </summary>
    private static RowBuffer Renumber(RowBuffer rows, Dictionary<long, long> newIndices)
    {
        var kept = Enumerable.Range(0, rows.Count).Where(row => newIndices.ContainsKey(rows.Indices[row]));
        var renumbered = rows.Pick(kept.OrderBy(row => newIndices[rows.Indices[row]]));
        foreach (ref long index in renumbered.Indices)
        {
            index = newIndices[index];
        }

        return renumbered;
    }

    private void StageParts()
    {
        foreach (var table in tables)
        {
            PartFiles.PrepareTable(staging, table.Name);
        }

        // Until its row is found, a point's files are taken to stay where they are.
        var withFiles = earlier.KeepsFiles ? KeptFiles.Folders(folder) : [];
        var movesOfFiles = withFiles.ToDictionary(point => point.Index, point => point.Index);
        Dictionary<long, long> ofSearches = [];
        foreach (int number in PartFiles.Numbers(folder, earlier.Shape.Tables))
        {
            // A point without a row in the main table has no values to be known by, and is solved again.
            Dictionary<long, long> newIndices = [];
            foreach (var table in tables)
            {
                StageFile(table, number, newIndices);
            }

            foreach (long oldIndex in newIndices.Keys.Where(movesOfFiles.ContainsKey))
            {
                movesOfFiles[oldIndex] = newIndices[oldIndex];
            }

            foreach (var (oldIndex, newIndex) in earlier.Shape.Evaluations is null ? [] : newIndices)
            {
                ofSearches[oldIndex] = newIndex;
            }
        }

        StageEvaluations(ofSearches);

        if (movesOfFiles.Count > 0)
        {
            KeptFiles.StageMoves(folder, movesOfFiles);
        }

        if (leftToCopies.Except(taken).ToArray() is [var repeated, ..])
        {
            throw new InputException(
                $"{folder}: cannot extend these results: the new point with index {repeated} has the parameters of the "
                    + "row that had this index, and would repeat its random draws; add such points at the end"
            );
        }
    }

    /// <summary>The main table comes first, and fills <paramref name="newIndices"/> for the others.</summary>
    private void StageFile(TableSchema table, int number, Dictionary<long, long> newIndices)
    {
        bool isMain = table.Name == TableSchema.Main;
        var stored = StoredTypes.Apply(table, earlier.Shape);

        // A table that the folder's release did not have starts empty, with the footer of the main table.
        bool isNew = !earlier.Shape.Tables.Any(other => other.Name == table.Name);
        using var reader = new PartReader(PartFiles.PathOf(folder, isNew ? TableSchema.Main : table.Name, number));
        using var writer = new PartWriter(PartFiles.PathOf(staging, table.Name, number), table);
        for (int group = 0; !isNew && group < reader.GroupCount; group++)
        {
            using var rows = reader.Read(group, stored);
            if (isMain)
            {
                FindPoints(rows, newIndices);
            }

            using var moved = Move(rows, table, newIndices, startsWithPoint: isMain);
            writer.Write([moved]);
        }

        var done = new IndexSet(newIndices.Values.Select(IndexRange.Of));
        writer.Publish(reader.Contents with { Done = done });
    }

    /// <summary>A search that is under way has no row yet, and is known by the parameters in its evaluations.</summary>
    private void StageEvaluations(Dictionary<long, long> newIndices)
    {
        if (earlier.Shape.Evaluations is null || plan.Shape.Evaluations?.Table is not { } table)
        {
            return;
        }

        PartFiles.PrepareTable(staging, table.Name);
        var stored = new EvaluationParts(folder, StoredTypes.Apply(table, earlier.Shape));
        foreach (int number in PartFiles.Numbers(folder, [table]))
        {
            using var rows = stored.Read(number);
            FindPoints(rows, newIndices);
            using var moved = Move(rows, table, newIndices, startsWithPoint: true);
            new EvaluationParts(staging, table).Publish(number, moved);
        }
    }

    /// <summary>A copy of stored rows as the new study has them.</summary>
    private RowBuffer Move(RowBuffer rows, TableSchema table, Dictionary<long, long> newIndices, bool startsWithPoint)
    {
        using var converted = rows.ConvertedTo(table);
        var renumbered = Renumber(converted, newIndices);
        for (int row = 0; startsWithPoint && row < renumbered.Count; row++)
        {
            points.Relabel(new(renumbered, row), renumbered.Indices[row]);
        }

        return renumbered;
    }

    private void FindPoints(RowBuffer rows, Dictionary<long, long> newIndices)
    {
        for (int position = 0; position < rows.Count; position++)
        {
            var row = new RowSlot(rows, position);
            long oldIndex = rows.Indices[position];
            if (!newIndices.ContainsKey(oldIndex))
            {
                long newIndex = TakeIndexOf(row, oldIndex);
                newIndices[oldIndex] = newIndex;
                if (mayDrawRandomly && newIndex != oldIndex && points.HasParametersOf(row, oldIndex))
                {
                    leftToCopies.Add(oldIndex);
                }
            }
        }
    }

    private long TakeIndexOf(RowSlot row, long oldIndex)
    {
        const int LongestDescription = 300;
        foreach (long index in points.IndicesOf(row))
        {
            if (taken.Add(index))
            {
                return index;
            }
        }

        string point = Spelling.Shorten(points.Describe(row), LongestDescription);
        throw new InputException(
            $"{folder}: cannot extend these results: the point with index {oldIndex} ({point}) is not in the new "
                + $"study, which must have every stored point; {ResumeCheck.Advice}"
        );
    }
}

namespace AcidSweep.Storage;

/// <summary>A result folder, for reading. The run may still be going; the counts are those at opening.</summary>
internal sealed class StoredRun
{
    private readonly List<string> partsWithFailures = [];

    /// <summary>Reads the record and the footers of the main table.</summary>
    /// <exception cref="InputException">It is not a result folder, or is damaged.</exception>
    public StoredRun(string folder)
    {
        Folder = folder;
        Manifest = Manifest.Read(folder);
        Live = FolderLock.IsHeld(folder, TimeProvider.System);
        foreach (string path in PartFiles.List(folder, TableSchema.Main))
        {
            using var part = new PartReader(path);
            Contents.Include(part.Contents, path);
            Rows += part.RowCount;
            if (part.Contents.Failures.Count > 0)
            {
                partsWithFailures.Add(path);
            }
        }
    }

    public string Folder { get; }

    public Manifest Manifest { get; }

    public StudyShape Shape => Manifest.Shape;

    /// <summary>Whether a process is writing to it.</summary>
    public bool Live { get; }

    public PartContents Contents { get; } = new();

    /// <summary>The number of rows in the main table.</summary>
    public long Rows { get; }

    /// <summary>The number of points that are stored.</summary>
    public long Done => Contents.Done.Count;

    /// <summary>How many of those are not ok.</summary>
    public long Failed => Contents.Failures.Values.Sum();

    public bool Finished => Done == Shape.Points;

    /// <summary>One word for the user: finished, running or stopped.</summary>
    public string State
    {
        get
        {
            if (Finished)
            {
                return "finished";
            }

            return Live ? "running" : "stopped";
        }
    }

    /// <summary>The points that are safe in the journal, but not yet in the tables.</summary>
    public long CountJournalled() =>
        Journal.Read(Folder, Manifest).SelectMany(batch => Contents.Done.Missing(batch.Range)).Sum(gap => gap.Length);

    /// <summary>The evaluations that are safe, in their table or in its journal.</summary>
    public long CountEvaluations()
    {
        if (Shape.Evaluations?.Table is not { } table)
        {
            return 0;
        }

        // The parts are listed first, so that one which is published meanwhile is not counted twice.
        string[] paths = PartFiles.List(Folder, table.Name);
        long count = new EvaluationParts(Folder, table).Unpublished(Manifest).Sum(batch => batch.MainTable.Count);
        foreach (string path in paths)
        {
            using var part = new PartReader(path);
            count += part.RowCount;
        }

        return count;
    }

    /// <summary>How many evaluations in their table have failed or timed out, and the message of one.</summary>
    public (long Count, string? Cause) FailedEvaluations()
    {
        (long Count, string? Cause) failed = default;
        var columns = new TableSchema(EvaluationShape.TableName, [TableSchema.Status, TableSchema.Message]);
        foreach (var rows in Shape.Evaluations is null ? [] : Groups(columns))
        {
            foreach (int row in Enumerable.Range(0, rows.Count).Where(row => Outcome.IsBreakdown(rows.Texts(0)[row])))
            {
                failed = (failed.Count + 1, failed.Cause ?? rows.Texts(1)[row]);
            }
        }

        return failed;
    }

    /// <summary>What its rows caution of, with the model if it has a label, the commonest first.</summary>
    public List<(string Text, long Points)> Cautions()
    {
        var table = new TableSchema(TableSchema.Main, [.. Shape.Tables[0].WithRole(ColumnRole.Caution)]);
        Dictionary<string, long> counts = [];
        foreach (var rows in table.Columns.Count == 0 ? [] : Groups(table))
        {
            foreach (var (position, column) in table.Columns.Index())
            {
                foreach (string text in rows.Texts(position).ToArray().OfType<string>())
                {
                    string attributed = column.Model is null ? text : $"{column.Model}: {text}";
                    counts[attributed] = counts.GetValueOrDefault(attributed) + 1;
                }
            }
        }

        return
        [
            .. counts
                .OrderByDescending(pair => pair.Value)
                .ThenBy(pair => pair.Key, StringComparer.Ordinal)
                .Select(pair => (pair.Key, pair.Value)),
        ];
    }

    /// <summary>How to load the main table, as a line of SQL for DuckDB and one of Python.</summary>
    public static (string DuckDb, string Pandas) LoadingCode(string folder)
    {
        string table = Path.Combine(folder, TableSchema.Main).Replace(Path.DirectorySeparatorChar, '/');
        string inSql = table.Replace("'", "''", StringComparison.Ordinal);
        string inPython = table
            .Replace(@"\", @"\\", StringComparison.Ordinal)
            .Replace("'", @"\'", StringComparison.Ordinal);
        string duckDb = $"SELECT * FROM read_parquet('{inSql}/*.parquet') ORDER BY \"{TableSchema.Index}\";";
        string pandas = $"pandas.read_parquet('{inPython}')";
        return (duckDb, pandas);
    }

    /// <exception cref="InputException">The run has no table of this name.</exception>
    public TableSchema Table(string name)
    {
        var found = Shape.AllTables().FirstOrDefault(table => table.Name == name);
        if (found is null)
        {
            var names = Shape.AllTables().Select(table => table.Name);
            throw new InputException($"{Folder}: {Spelling.Unknown("table", name, names)}");
        }

        return found;
    }

    /// <summary>
    /// Each row group in turn, in no particular order, with the columns of <paramref name="table"/>. A buffer is valid
    /// until the next.
    /// </summary>
    public IEnumerable<RowBuffer> Groups(TableSchema table) => ReadGroups(table, PartFiles.List(Folder, table.Name));

    /// <summary>A table's rows in index order, as runs within buffers. A buffer is valid until the next run.</summary>
    public IEnumerable<(RowBuffer Rows, int Start, int End)> InOrder(TableSchema table) =>
        Shape.Evaluations?.Table is { } evaluations && table.Name == evaluations.Name
            ? EvaluationOrder.ByPoint(Folder, evaluations, table).Select(rows => (rows, 0, rows.Count))
            : RowGroupMerge.InIndexOrder(Folder, table);

    /// <summary>The first rows of each of a few points, reading only the row groups that may hold them.</summary>
    public RowBuffer[] RowsOf(TableSchema table, long[] indices, int mostEach)
    {
        RowBuffer[] found = [.. indices.Select(_ => new RowBuffer(table))];
        foreach (var group in ReadGroups(table, PartFiles.List(Folder, table.Name), MayHoldWantedRows))
        {
            for (int point = 0; point < indices.Length; point++)
            {
                AppendRowsOf(indices[point], group, found[point], mostEach);
            }
        }

        return found;

        bool MayHoldWantedRows(IndexRange span) =>
            Enumerable.Range(0, indices.Length).Any(point => span.Contains(indices[point]) && WantsMore(point));

        bool WantsMore(int point) => found[point].Count < mostEach;
    }

    /// <summary>Why points are not ok, the commonest cause first. Only parts with failures are read.</summary>
    public List<FailureCause> Causes()
    {
        var tally = new FailureTally();
        foreach (var rows in ReadGroups(FailureTally.ColumnsRead, partsWithFailures))
        {
            tally.Add(rows);
        }

        return tally.CommonestFirst();
    }

    /// <summary>A group is in index order, so the rows of a point follow each other.</summary>
    private static void AppendRowsOf(long index, RowBuffer group, RowBuffer target, int mostRows)
    {
        int firstRow = group.Indices.IndexOf(index);
        if (firstRow >= 0)
        {
            int count = Math.Min(group.Indices.Count(index), mostRows - target.Count);
            target.Append(group, firstRow, count);
        }
    }

    /// <summary>The row groups of some files: all, or those whose span of indices is wanted.</summary>
    private static IEnumerable<RowBuffer> ReadGroups(
        TableSchema table,
        IEnumerable<string> paths,
        Func<IndexRange, bool>? isWanted = null
    )
    {
        foreach (string path in paths)
        {
            using var part = new PartReader(path);
            for (int group = 0; group < part.GroupCount; group++)
            {
                if (isWanted is null || isWanted(part.IndexSpan(group)))
                {
                    using var rows = part.Read(group, table);
                    yield return rows;
                }
            }
        }
    }
}

namespace AcidSweep.Storage;

/// <summary>Points that are not ok for one reason, with the first of them.</summary>
internal sealed record FailureCause(string Status, string Message, long Points, long FirstIndex);

/// <summary>A result folder, for reading. The run may still be going.</summary>
internal sealed class StoredRun
{
    private const int MostCauses = 200;
    private readonly List<string> partsWithFailures = [];

    public StoredRun(string folder)
    {
        (Folder, Manifest, Live) = (folder, Manifest.Read(folder), FolderLock.IsHeld(folder));
        foreach (string path in PartReader.List(folder, TableSchema.Main))
        {
            using var part = new PartReader(path);
            Rows += Contents.Include(part.Contents)
                ? part.Rows
                : throw new InputException($"{path}: it repeats rows of another part; is it a copy? Move it away");
            partsWithFailures.AddRange(part.Contents.Failures.Count > 0 ? [path] : []);
        }
    }

    public string Folder { get; }

    public Manifest Manifest { get; }

    public StudyShape Shape => Manifest.Shape;

    /// <summary>Whether a process is writing to it.</summary>
    public bool Live { get; }

    public PartContents Contents { get; } = new();

    public long Rows { get; }

    public long Done => Contents.Done.Count;

    public long Failed => Contents.Failures.Values.Sum();

    public string State =>
        Done == Shape.Points ? "finished"
        : Live ? "running"
        : "stopped";

    public TableSchema Table(string name) =>
        Shape.Tables.FirstOrDefault(table => table.Name == name)
        ?? throw new InputException(
            $"{Folder}: {Spelling.Unknown("table", name, Shape.Tables.Select(table => table.Name))}"
        );

    /// <summary>Each row group in turn, in no particular order, with the columns of <paramref name="table"/>. A buffer is valid until the next.</summary>
    public IEnumerable<RowBuffer> Groups(TableSchema table) => Groups(table, PartReader.List(Folder, table.Name));

    /// <summary>The first rows of each of a few points, reading only the row groups that may hold them.</summary>
    public RowBuffer[] RowsOf(TableSchema table, long[] indices, int mostEach)
    {
        RowBuffer[] found = [.. indices.Select(_ => new RowBuffer(table))];
        foreach (
            var rows in Groups(table, PartReader.List(Folder, table.Name), span =>
                indices.Where((index, i) => index >= span.Start && index < span.End && found[i].Count < mostEach).Any()
            )
        )
        {
            foreach (var (i, index) in indices.Index())
            {
                found[i]
                    .Append(
                        rows,
                        Math.Max(rows.Indices.IndexOf(index), 0),
                        Math.Min(rows.Indices.Count(index), mostEach - found[i].Count)
                    );
            }
        }

        return found;
    }

    /// <summary>
    /// Runs of rows in index order. Row groups are sorted and seldom overlap, so they are merged with only the overlapping
    /// ones in memory.
    /// </summary>
    public IEnumerable<(RowBuffer Rows, int Start, int End)> InOrder(TableSchema table)
    {
        PriorityQueue<(string Path, int Group, RowBuffer? Rows, int Next), (long Index, int Group)> queue = new();
        foreach (string path in PartReader.List(Folder, table.Name))
        {
            using var part = new PartReader(path);
            queue.EnqueueRange(
                Enumerable
                    .Range(0, part.Groups)
                    .Select(group => ((path, group, (RowBuffer?)null, 0), (part.Span(group).Start, group)))
            );
        }

        (string Path, PartReader? Reader) open = ("", null);
        try
        {
            while (queue.TryDequeue(out var entry, out _))
            {
                if (entry.Rows is null && open.Path != entry.Path)
                {
                    open.Reader?.Dispose();
                    open = (entry.Path, new(entry.Path));
                }

                var rows = entry.Rows ?? open.Reader!.Read(entry.Group, table);
                long limit = queue.TryPeek(out _, out var next) ? next.Index : long.MaxValue;
                int end = entry.Next;
                while (end < rows.Count && rows.Indices[end] <= limit)
                {
                    end++;
                }

                yield return (rows, entry.Next, end);
                if (end < rows.Count)
                {
                    queue.Enqueue(entry with { Rows = rows, Next = end }, (rows.Indices[end], entry.Group));
                }
                else
                {
                    rows.Dispose();
                }
            }
        }
        finally
        {
            open.Reader?.Dispose();
        }
    }

    /// <summary>Why points are not ok, the commonest cause first. Only parts with failures are read.</summary>
    public List<FailureCause> Causes()
    {
        Dictionary<(string Status, string Message), (long Points, long First)> causes = [];
        long counted = -1;
        foreach (
            var rows in Groups(new(TableSchema.Main, [TableSchema.Status, TableSchema.Message]), partsWithFailures)
        )
        {
            for (int row = 0; row < rows.Count; row++)
            {
                if (rows.Texts(0)[row] is { } status and not "ok" && rows.Indices[row] != counted)
                {
                    var key = (status, rows.Texts(1)[row] ?? "");
                    key = causes.Count < MostCauses || causes.ContainsKey(key) ? key : (status, "other causes");
                    var (points, first) = causes.GetValueOrDefault(key, (0, long.MaxValue));
                    causes[key] = (points + 1, Math.Min(first, counted = rows.Indices[row]));
                }
            }
        }

        return
        [
            .. causes
                .Select(pair => new FailureCause(
                    pair.Key.Status,
                    pair.Key.Message,
                    pair.Value.Points,
                    pair.Value.First
                ))
                .OrderBy(cause => (-cause.Points, cause.FirstIndex)),
        ];
    }

    /// <summary>How to load the main table, as a line of SQL for DuckDB and one of Python.</summary>
    public static (string DuckDb, string Pandas) LoadingCode(string folder)
    {
        string table = Path.Combine(folder, TableSchema.Main).Replace(Path.DirectorySeparatorChar, '/');
        return (
            $"SELECT * FROM read_parquet('{table.Replace("'", "''", StringComparison.Ordinal)}/*.parquet') ORDER BY \"index\";",
            $"pandas.read_parquet('{table.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("'", "\\'", StringComparison.Ordinal)}')"
        );
    }

    private static IEnumerable<RowBuffer> Groups(
        TableSchema table,
        IEnumerable<string> paths,
        Func<IndexRange, bool>? wanted = null
    )
    {
        foreach (string path in paths)
        {
            using var part = new PartReader(path);
            foreach (
                int group in Enumerable.Range(0, part.Groups).Where(group => wanted?.Invoke(part.Span(group)) ?? true)
            )
            {
                using var rows = part.Read(group, table);
                yield return rows;
            }
        }
    }
}

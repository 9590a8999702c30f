using AcidSweep.Storage;

namespace AcidSweep;

/// <summary>A result folder. Its counts are those at the time when it was opened.</summary>
public sealed class Results
{
    private readonly StoredRun run;

    private Results(StoredRun run) => this.run = run;

    /// <summary>The number of points in the study.</summary>
    public long Points => run.Shape.Points;

    /// <summary>How many of them are stored.</summary>
    public long Done => run.Done;

    /// <summary>How many of those are not ok.</summary>
    public long Failed => run.Failed;

    /// <summary>Opens the folder of a run, finished or not.</summary>
    /// <param name="folder">The folder.</param>
    /// <returns>Its results.</returns>
    /// <exception cref="InputException">It is not a result folder, or is damaged.</exception>
    public static Results Open(string folder) => new(new StoredRun(folder));

    /// <summary>Streams a table in index order.</summary>
    /// <param name="table">"results", or a further table such as "steps".</param>
    /// <returns>Each row by column name. A cell is a double, a long, a bool, a string or null.</returns>
    public IEnumerable<IReadOnlyDictionary<string, object?>> Rows(string table = TableSchema.Main) =>
        run.InOrder(run.Table(table))
            .SelectMany(part => Enumerable.Range(part.Start, part.End - part.Start).Select(row => Row(part.Rows, row)));

    internal static Dictionary<string, object?> Row(RowBuffer rows, int row)
    {
        Dictionary<string, object?> cells = new() { [TableSchema.Index] = rows.Indices[row] };
        foreach (var (i, column) in rows.Schema.Columns.Index())
        {
            cells[column.Name] = column.Type switch
            {
                ColumnType.Text => rows.Texts(i)[row],
                _ when double.IsNaN(rows.Numbers(i)[row]) => null,
                ColumnType.Integer => (long)rows.Numbers(i)[row],
                ColumnType.Flag => rows.Numbers(i)[row] != 0,
                _ => rows.Numbers(i)[row],
            };
        }

        return cells;
    }
}

using AcidSweep.Storage;

namespace AcidSweep;

/// <summary>
/// A result folder. Its counts and columns are those of the points that were stored when it was opened, so they line up
/// even while the run goes on.
/// </summary>
public sealed class Results
{
    private readonly StoredRun run;

    private Results(StoredRun run) => this.run = run;

    private delegate T CellReader<T>(RowBuffer rows, int column, int row);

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

    /// <summary>Reads a column of numbers, in index order. A parameter may have integers or flags, too.</summary>
    /// <param name="column">Its name.</param>
    /// <param name="table">"results", or a further table such as "steps".</param>
    /// <returns>Its cells, with NaN where one is missing. Check the column "status" before trusting them.</returns>
    /// <exception cref="InputException">There is no such column of this type.</exception>
    public double[] Numbers(string column, string table = TableSchema.Main) =>
        Read(table, column, ColumnType.Number, ExactNumberAt);

    /// <summary>Reads a column of whole numbers, such as "index", in index order.</summary>
    /// <param name="column">Its name.</param>
    /// <param name="table">"results", or a further table.</param>
    /// <returns>Its cells.</returns>
    /// <exception cref="InputException">There is no such column of this type.</exception>
    public long?[] Integers(string column, string table = TableSchema.Main) =>
        column == TableSchema.Index
            ? Read<long?>(run.Table(table) with { Columns = [] }, (rows, _, row) => rows.Indices[row])
            : Read(table, column, ColumnType.Integer, IntegerAt);

    /// <summary>Reads a column of true and false, in index order.</summary>
    /// <param name="column">Its name.</param>
    /// <param name="table">"results", or a further table.</param>
    /// <returns>Its cells.</returns>
    /// <exception cref="InputException">There is no such column of this type.</exception>
    public bool?[] Flags(string column, string table = TableSchema.Main) =>
        Read(table, column, ColumnType.Flag, FlagAt);

    /// <summary>Reads a column of text, such as "status", in index order.</summary>
    /// <param name="column">Its name.</param>
    /// <param name="table">"results", or a further table.</param>
    /// <returns>Its cells.</returns>
    /// <exception cref="InputException">There is no such column of this type.</exception>
    public string?[] Texts(string column, string table = TableSchema.Main) =>
        Read(table, column, ColumnType.Text, (rows, position, row) =>
            rows.ValueAt(row, position).As(ColumnType.Text).Text
        );

    /// <summary>Streams a table in index order. Of a run that goes on, it has what is stored by now.</summary>
    /// <param name="table">"results", or a further table such as "steps".</param>
    /// <returns>Each row by column name. A cell is a double, a long, a bool, a string or null.</returns>
    /// <remarks>
    /// A parameter that is only written without a point, as in [1, 2], comes as a double, since it may as well be meant
    /// as one. <see cref="Integers"/> reads it as it is stored.
    /// </remarks>
    public IEnumerable<IReadOnlyDictionary<string, object?>> Rows(string table = TableSchema.Main) =>
        EachRow(run.Table(table)).Select(stored => Row(stored.Rows, stored.Row));

    internal static Dictionary<string, object?> Row(RowBuffer rows, int row)
    {
        Dictionary<string, object?> cells = new() { [TableSchema.Index] = rows.Indices[row] };
        foreach (var (position, column) in rows.Schema.Columns.Index())
        {
            cells[column.Name] = column.Type switch
            {
                ColumnType.Number => NumberAt(rows, position, row),
                ColumnType.Integer when column.Inferred is true => NumberAt(rows, position, row),
                ColumnType.Integer => IntegerAt(rows, position, row),
                ColumnType.Flag => FlagAt(rows, position, row),
                ColumnType.Text => rows.Texts(position)[row],
                _ => throw new InvalidOperationException($"{column.Type} is no type of column."),
            };
        }

        return cells;
    }

    private static double? NumberAt(RowBuffer rows, int column, int row)
    {
        double value = rows.Numbers(column)[row];
        return double.IsNaN(value) ? null : value;
    }

    private static long? IntegerAt(RowBuffer rows, int column, int row) =>
        NumberAt(rows, column, row) is null ? null : rows.IntegerAt(row, column);

    private static double ExactNumberAt(RowBuffer rows, int column, int row)
    {
        var cell = rows.ValueAt(row, column);
        return cell.IsLargeInteger
            ? throw new InputException(
                $"the column '{rows.Schema.Columns[column].Name}' has {cell}, so read it with Integers"
            )
            : cell.Number;
    }

    /// <summary>
    /// Parameters were once all numbers, or text from a table, and programs that read them so still can.
    /// </summary>
    private static bool CanRead(Column column, ColumnType type)
    {
        bool isParameter = column.Role is ColumnRole.Axis or ColumnRole.Parameter or ColumnRole.Label;
        bool converts =
            column.Type is ColumnType.Integer or ColumnType.Flag && type is ColumnType.Number or ColumnType.Text;
        return column.Type == type || (isParameter && converts);
    }

    private static bool? FlagAt(RowBuffer rows, int column, int row) =>
        NumberAt(rows, column, row) is { } value ? value != 0 : null;

    private T[] Read<T>(string table, string name, ColumnType type, CellReader<T> readCell)
    {
        var schema = run.Table(table);
        var columns = schema.Columns.Prepend(new(TableSchema.Index, ColumnType.Integer));
        var column = new KeyPath(run.Folder).Choose("column", name, columns, known => known.Name);
        if (!CanRead(column, type))
        {
            // Each type's method is named for it.
            throw new InputException($"{run.Folder}: the column '{name}' is read with {column.Type}s, not {type}s");
        }

        return Read(schema with { Columns = [column] }, readCell);
    }

    private T[] Read<T>(TableSchema oneColumn, CellReader<T> readCell) =>
        [
            .. EachRow(oneColumn)
                .Where(stored => run.Contents.Done.Contains(stored.Rows.Indices[stored.Row]))
                .Select(stored => readCell(stored.Rows, column: 0, stored.Row)),
        ];

    /// <summary>A buffer is valid only until the next row is asked for.</summary>
    private IEnumerable<(RowBuffer Rows, int Row)> EachRow(TableSchema table)
    {
        foreach (var (rows, start, end) in run.InOrder(table))
        {
            for (int row = start; row < end; row++)
            {
                yield return (rows, row);
            }
        }
    }
}

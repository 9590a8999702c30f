namespace AcidSweep.Core;

/// <summary>A table's columns after index. The main table ends with <see cref="OutcomeColumns"/>.</summary>
internal sealed record TableSchema(string Name, IReadOnlyList<Column> Columns)
{
    public const string Main = "results";
    public const string Index = "index";

    public static Column ErrorEstimate { get; } = Reserved("error_estimate", ColumnType.Number, ColumnRole.Error);

    public static Column Method { get; } = Reserved("method", ColumnType.Text, ColumnRole.Method);

    public static Column Status { get; } = Reserved("status", ColumnType.Text, ColumnRole.Status);

    public static Column Message { get; } = Reserved("message", ColumnType.Text, ColumnRole.Message);

    /// <summary>These have the same names in every study, so nothing else may have those names.</summary>
    public static IReadOnlyList<Column> OutcomeColumns { get; } = [ErrorEstimate, Method, Status, Message];

    /// <summary>A column's position, or −1.</summary>
    public int Find(string name)
    {
        // The status is looked up for every batch, and is near the end.
        for (int position = Columns.Count - 1; position >= 0; position--)
        {
            if (Columns[position].Name == name)
            {
                return position;
            }
        }

        return -1;
    }

    public Column Named(string name) => Columns[Find(name)];

    public IEnumerable<Column> WithRole(ColumnRole role) => Columns.Where(column => column.Role == role);

    /// <summary>
    /// A column that the kind of study declared, whatever it is called now, and never a user's namesake.
    /// </summary>
    public Column? Own(string quantity, string? model = null) =>
        WithRole(ColumnRole.Detail).FirstOrDefault(column => column.Quantity == quantity && column.Model == model);

    private static Column Reserved(string name, ColumnType type, ColumnRole role) =>
        new(name, type, Role: role, Quantity: name);
}

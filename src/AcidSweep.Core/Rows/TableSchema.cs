namespace AcidSweep.Core;

internal enum ColumnType
{
    Number,
    Integer,
    Flag,
    Text,
}

/// <summary>A column other than index.</summary>
internal sealed record Column(string Name, ColumnType Type = ColumnType.Number, string Unit = "");

/// <summary>A table's columns after index. The main table ends with <see cref="OutcomeColumns"/>.</summary>
internal sealed record TableSchema(string Name, IReadOnlyList<Column> Columns)
{
    public const string Main = "results";
    public const string Index = "index";

    public static Column ErrorEstimate { get; } = new("error_estimate");

    public static Column Method { get; } = new("method", ColumnType.Text);

    public static Column Status { get; } = new("status", ColumnType.Text);

    public static Column Message { get; } = new("message", ColumnType.Text);

    public static IReadOnlyList<Column> OutcomeColumns { get; } = [ErrorEstimate, Method, Status, Message];

    /// <summary>A column's position, or −1.</summary>
    public int Find(string name)
    {
        int position = Columns.Count - 1;
        while (position >= 0 && Columns[position].Name != name)
        {
            position--;
        }

        return position;
    }
}

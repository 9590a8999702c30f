namespace AcidSweep.Core;

/// <summary>
/// A table that is yet to be read. How a file is cut into columns depends on the names that the rest of the study
/// uses, so it is read while the study is planned.
/// </summary>
internal abstract class TableSource
{
    /// <summary>What messages call it.</summary>
    public abstract string Name { get; }

    /// <exception cref="InputException">It breaks the rules, or is no table.</exception>
    public abstract DataTable Read(TableRules rules);
}

/// <summary>A table that a program gave as typed columns. Nothing about it is guessed.</summary>
internal sealed class MemoryTable(IReadOnlyList<DataColumn> columns) : TableSource
{
    public override string Name => "the table";

    public IReadOnlyList<DataColumn> Columns => columns;

    public override DataTable Read(TableRules rules)
    {
        int rows = columns.Count == 0 ? 0 : columns[0].Length;
        if (rows == 0)
        {
            throw new InputException($"{Name} has no rows");
        }

        foreach (var column in columns)
        {
            if (Objection(column, rows, rules) is { } objection)
            {
                throw new InputException($"{Name}, column '{column.Name}': {objection}");
            }
        }

        return new(columns, rows, row => Invariant($"{Name}, row {row + 1}"));
    }

    private static string? Objection(DataColumn column, int rows, TableRules rules)
    {
        if (column.Length != rows)
        {
            return Invariant($"its length is {column.Length}, and that of the first column {rows}");
        }

        if (column.Numbers is null)
        {
            return rules.Known.Contains(column.Name) ? "holds text, not numbers" : null;
        }

        int gap = column.Numbers.FindIndex(value => !double.IsFinite(value));
        return gap >= 0 ? Invariant($"row {gap + 1} is not a finite number") : null;
    }
}

namespace AcidSweep.Studies;

/// <summary>A parameter's column, with its slot and what the values there stand for.</summary>
internal readonly record struct ParameterColumn(ValueColumn Column, int Slot, SlotCoding Coding)
{
    /// <summary>Stores what a slot's value stands for.</summary>
    public void Write(RowSlot row, double value)
    {
        if (Coding.IsNumeric)
        {
            Column.WriteNumeric(row, value);
        }
        else
        {
            Column.Write(row, Coding.Decode(value));
        }
    }

    /// <summary>The slot's value for a cell, or NaN if none stands for it.</summary>
    public double Read(RowSlot row) => Coding.Encode(Column.Read(row)) ?? double.NaN;
}

/// <summary>The columns that say which point a row is about.</summary>
internal sealed class PointColumns(ParameterSpace space, ParameterColumn[] columns) : IPointMap
{
    private readonly ParameterColumn[] numeric = Array.FindAll(columns, column => column.Coding.IsNumeric);
    private readonly ParameterColumn[] listed = Array.FindAll(columns, column => !column.Coding.IsNumeric);
    private readonly Lazy<PointSearch> search = new(() => new(space));

    /// <summary>A stored row keeps the seed that it was computed with, and whatever follows from that.</summary>
    private readonly HashSet<int> fromSeed = space.Replication is { } rule ? space.Affected(rule.SeedSlot) : [];

    public bool DrawsByIndex => space.Replication is null;

    public void Write(RowSlot row, double[] values)
    {
        foreach (var (column, slot, _) in numeric)
        {
            column.WriteNumeric(row, values[slot]);
        }

        foreach (var (column, slot, coding) in listed)
        {
            column.Write(row, coding.Decode(values[slot]));
        }
    }

    /// <summary>The same for the points of a block, from one on.</summary>
    public void Write(RowRun rows, PointBlock block, int first)
    {
        foreach (var (column, slot, _) in numeric)
        {
            column.WriteNumeric(rows, block.Slot(slot)[first..]);
        }

        foreach (var column in listed)
        {
            for (int i = 0; i < rows.Count; i++)
            {
                column.Write(rows[i], block.Slot(column.Slot)[first + i]);
            }
        }
    }

    public bool HasLargeIntegers(string column) =>
        listed.Any(one => one.Column.Column.Name == column && one.Coding.Type == ColumnType.Integer);

    public bool HasParametersOf(RowSlot row, long index)
    {
        double[] there = space.ValuesAt(index);
        double[]? values = ValuesOf(row);
        if (values is null)
        {
            return false;
        }

        foreach (var label in columns.Where(column => space.Slots[column.Slot].IsLabel))
        {
            values[label.Slot] = there[label.Slot];
        }

        return search.Value.IndicesOf(values).Contains(index);
    }

    public IEnumerable<long> IndicesOf(RowSlot row) =>
        ValuesOf(row) is { } values ? search.Value.IndicesOf(values) : [];

    /// <summary>A parameter that the study moves itself has no value before it is solved, and keeps its cell.</summary>
    public void Relabel(RowSlot row, long index)
    {
        double[] values = space.ValuesAt(index);
        foreach (var (column, slot, coding) in columns)
        {
            if (!double.IsNaN(values[slot]) && !fromSeed.Contains(slot))
            {
                column.Write(row, coding.Decode(values[slot]));
            }
        }
    }

    public string Describe(RowSlot row)
    {
        var given = columns.Select(one => one.Column).Where(column => column.Column.Role != ColumnRole.Variable);
        return string.Join(", ", given.Select(column => $"{column.Column.Name} = {Quoted(column.Read(row))}"));

        static string Quoted(TypedValue value) => value.Type == ColumnType.Text ? $"'{value}'" : $"{value}";
    }

    /// <summary>It is null if the row has a value that no point of this study has.</summary>
    private double[]? ValuesOf(RowSlot row)
    {
        var values = new double[space.Names.Count];
        Array.Fill(values, double.NaN);
        foreach (var (column, slot, coding) in columns)
        {
            if (coding.Encode(column.Read(row)) is not { } value)
            {
                return null;
            }

            values[slot] = value;
        }

        return values;
    }
}

namespace AcidSweep.Studies;

/// <summary>The columns of the parameters in these slots, and those of the space's labels.</summary>
internal sealed class PointColumns(ParameterSpace space, int[] slots, NumberColumn[] parameters, TextColumn[] labels)
    : IPointMap
{
    private readonly Lazy<PointSearch> search = new(() => new(space));

    public void Write(RowSlot row, long index, double[] values)
    {
        for (int i = 0; i < parameters.Length; i++)
        {
            parameters[i].Write(row, values[slots[i]]);
        }

        for (int i = 0; i < labels.Length; i++)
        {
            labels[i].Write(row, LabelOf(i, index));
        }
    }

    public bool HasParametersOf(RowSlot row, long index) => search.Value.IndicesOf(ValuesOf(row)).Contains(index);

    public IEnumerable<long> IndicesOf(RowSlot row)
    {
        return search.Value.IndicesOf(ValuesOf(row)).Where(HasSameLabels);

        bool HasSameLabels(long index) =>
            Enumerable.Range(0, labels.Length).All(i => labels[i].Read(row) == LabelOf(i, index));
    }

    /// <summary>A parameter that the study moves itself has no value before it is solved, and keeps its cell.</summary>
    public void Relabel(RowSlot row, long index)
    {
        var values = new double[space.Names.Count];
        space.Fill(index, values);
        for (int i = 0; i < parameters.Length; i++)
        {
            if (!double.IsNaN(values[slots[i]]))
            {
                parameters[i].Write(row, values[slots[i]]);
            }
        }
    }

    public string Describe(RowSlot row)
    {
        var given = parameters.Where(column => column.Column.Role != ColumnRole.Variable);
        var numbers = given.Select(column => Invariant($"{column.Column.Name} = {column.Read(row)}"));
        var texts = labels.Select(column => $"{column.Column.Name} = '{column.Read(row)}'");
        return string.Join(", ", numbers.Concat(texts));
    }

    private double[] ValuesOf(RowSlot row)
    {
        var values = new double[space.Names.Count];
        Array.Fill(values, double.NaN);
        for (int i = 0; i < parameters.Length; i++)
        {
            values[slots[i]] = parameters[i].Read(row);
        }

        return values;
    }

    private string? LabelOf(int label, long index) => space.Labels[label].Texts![space.TableRowOf(index)];
}

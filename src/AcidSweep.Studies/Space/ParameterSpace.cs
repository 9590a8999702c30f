namespace AcidSweep.Studies;

/// <summary>A map from an index to a value for every parameter. Each parameter has a slot, which is also its column in the main table.</summary>
internal sealed class ParameterSpace
{
    private readonly Dictionary<string, int> slots;
    private readonly Factor[] factors;
    private readonly double[] constants;
    private readonly (int Slot, Expression Formula)[] derived;
    private readonly IReadOnlyList<DataColumn> labels;

    /// <summary>Makes the space. Derived parameters come after those that they use, and a table with labels is the first factor.</summary>
    public ParameterSpace(
        IReadOnlyList<string> names,
        double[] constants,
        Factor[] factors,
        (int Slot, Expression Formula)[] derived,
        IReadOnlyList<DataColumn> labels
    )
    {
        (Names, this.constants, this.factors, this.derived, this.labels) = (names, constants, factors, derived, labels);
        slots = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Count = factors.Aggregate(1L, (product, factor) => checked(product * factor.Count));
    }

    public IReadOnlyList<string> Names { get; }

    public long Count { get; }

    /// <summary>The text columns of a table, carried into the results.</summary>
    public IEnumerable<string> Labels => labels.Select(label => label.Name);

    public IEnumerable<AxisShape> Axes =>
        factors.SelectMany(
            (factor, i) =>
                factor
                    .Slots.Where(_ => factor.Count > 1)
                    .Select(slot => new AxisShape(
                        Names[slot],
                        factor.Count,
                        factors.Skip(i + 1).Aggregate(1L, (stride, later) => stride * later.Count),
                        factor.IsLog(slot),
                        factor is not AxisFactor
                    ))
        );

    public int SlotOf(string name) => slots.GetValueOrDefault(name, -1);

    /// <summary>The slot of the parameter that a node names.</summary>
    public int SlotOf(StudyNode name) =>
        slots.TryGetValue(name.Text, out int slot)
            ? slot
            : throw name.Error(Spelling.Unknown("parameter", name.Text, Names));

    public Expression Bind(Expression expression, StudyNode node) =>
        expression.Bind(name =>
            slots.TryGetValue(name, out int slot) ? slot : throw node.Error(Spelling.Unknown("parameter", name, Names))
        );

    /// <summary>These slots, and those of the derived parameters that change with them.</summary>
    public HashSet<int> Affected(params IEnumerable<int> moved)
    {
        HashSet<int> affected = [.. moved];
        foreach (var (slot, formula) in derived)
        {
            if (formula.Names.Any(name => affected.Contains(slots[name])))
            {
                affected.Add(slot);
            }
        }

        return affected;
    }

    /// <summary>Sets every parameter for a point. Variables that a study moves itself, and what follows from them, are NaN.</summary>
    public void Fill(long index, Span<double> values)
    {
        constants.CopyTo(values);
        for (int i = factors.Length - 1; i >= 0; i--)
        {
            (index, long position) = Math.DivRem(index, factors[i].Count);
            factors[i].Fill(position, values);
        }

        Derive(values);
    }

    /// <summary>Recomputes the derived parameters.</summary>
    public void Derive(Span<double> values)
    {
        foreach (var (slot, formula) in derived)
        {
            values[slot] = formula.Evaluate(values);
        }
    }

    /// <summary>The values with derivatives: each parameter, derived or not, moves by its seed and with those that it uses.</summary>
    public void Lift<T>(ReadOnlySpan<double> values, ReadOnlySpan<T> seeds, Span<T> lifted)
        where T : unmanaged, IScalar<T>
    {
        for (int slot = 0; slot < constants.Length; slot++)
        {
            lifted[slot] = seeds[slot] + values[slot];
        }

        foreach (var (slot, formula) in derived)
        {
            lifted[slot] = formula.Evaluate<T>(lifted) + seeds[slot];
        }
    }

    /// <summary>Stores a point's labels, from a column on.</summary>
    public void WriteLabels(RowBuffer rows, int row, int column, long index)
    {
        for (int i = 0; i < labels.Count; i++)
        {
            rows.Set(row, column + i, labels[i].Texts![(int)(index / (Count / factors[0].Count))]);
        }
    }
}

namespace AcidSweep.Studies;

/// <summary>A parameter that follows from others. Its formula reads their slots.</summary>
internal readonly record struct DerivedParameter(int Slot, Expression Formula);

/// <summary>
/// A map from an index to a value for every parameter. Each parameter has a slot in an array of values.
/// </summary>
internal sealed class ParameterSpace
{
    private readonly Dictionary<string, int> slots;
    private readonly Factor[] factors;
    private readonly double[] constants;
    private readonly DerivedParameter[] derived;

    /// <summary>Makes the space.</summary>
    /// <param name="names">The parameters, by slot.</param>
    /// <param name="constants">Their values, or NaN for those that are not constant.</param>
    /// <param name="factors">The factors, slowest first.</param>
    /// <param name="derived">The derived parameters, each after those that it uses.</param>
    /// <param name="labels">The text columns of a table, which is then the first factor.</param>
    /// <exception cref="OverflowException">There are too many points to index.</exception>
    public ParameterSpace(
        IReadOnlyList<string> names,
        double[] constants,
        Factor[] factors,
        DerivedParameter[] derived,
        IReadOnlyList<DataColumn> labels
    )
    {
        Names = names;
        Labels = labels;
        this.constants = constants;
        this.factors = factors;
        this.derived = derived;
        slots = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Count = 1;
        foreach (var factor in factors)
        {
            Count = checked(Count * factor.Count);
        }
    }

    public IReadOnlyList<string> Names { get; }

    public long Count { get; }

    /// <summary>The factors of the product, slowest first.</summary>
    public IReadOnlyList<Factor> Factors => factors;

    /// <summary>The parameters' values by slot, or NaN for those that are not constant.</summary>
    public IReadOnlyList<double> Constants => constants;

    /// <summary>The text columns of a table, carried into the results.</summary>
    public IReadOnlyList<DataColumn> Labels { get; }

    /// <summary>The parameters that take several values by themselves, slowest first.</summary>
    public List<AxisShape> Axes()
    {
        List<AxisShape> axes = [];
        long stride = Count;
        foreach (var factor in factors.Where(factor => factor.Count > 1))
        {
            stride /= factor.Count;
            foreach (int slot in factor.Slots)
            {
                axes.Add(new(Names[slot], factor.Count, stride, factor.IsLog(slot), factor.IsScattered));
            }
        }

        return axes;
    }

    /// <summary>The row of the table that a point comes from.</summary>
    public int TableRowOf(long index) => (int)(index / (Count / factors[0].Count));

    /// <summary>A parameter's slot, or −1.</summary>
    public int SlotOf(string name) => slots.GetValueOrDefault(name, -1);

    /// <summary>The slot of a parameter that the study names at a place.</summary>
    public int SlotOf(string name, Place place)
    {
        if (!slots.TryGetValue(name, out int slot))
        {
            throw place.Error(Spelling.Unknown("parameter", name, Names));
        }

        return slot;
    }

    public Expression Bind(Expression expression, Place place) => expression.Bind(name => SlotOf(name, place));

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

    /// <summary>
    /// Sets every parameter for a point. Variables that a study moves itself, and what follows from them, are NaN.
    /// </summary>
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

    /// <summary>
    /// The values with derivatives: each parameter, derived or not, moves by its seed and with those that it uses.
    /// </summary>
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
}

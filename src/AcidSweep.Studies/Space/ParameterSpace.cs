namespace AcidSweep.Studies;

/// <summary>A parameter that follows from others. Its formula reads their slots.</summary>
internal readonly record struct DerivedParameter(int Slot, Expression Formula);

/// <summary>What a slot holds.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Coding">What its values stand for.</param>
/// <param name="IsTypeInferred">Whether they are integers only by how they were written.</param>
/// <param name="IsLabel">Whether it is a table's text that is only carried into the results.</param>
internal sealed record SlotDescription(
    string Name,
    SlotCoding Coding,
    bool IsTypeInferred = false,
    bool IsLabel = false
);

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
    /// <param name="described">The parameters, by slot.</param>
    /// <param name="constants">Their values, or NaN for those that are not constant.</param>
    /// <param name="factors">The factors, slowest first.</param>
    /// <param name="derived">The derived parameters, each after those that it uses.</param>
    /// <param name="replication">The rule for seeds, in a study with replicates.</param>
    /// <exception cref="OverflowException">There are too many points to index.</exception>
    public ParameterSpace(
        IReadOnlyList<SlotDescription> described,
        double[] constants,
        Factor[] factors,
        DerivedParameter[] derived,
        Replication? replication
    )
    {
        Slots = described;
        Names = [.. described.Select(slot => slot.Name)];
        Replication = replication;
        this.constants = constants;
        this.factors = factors;
        this.derived = derived;
        slots = Names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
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

    public IReadOnlyList<SlotDescription> Slots { get; }

    public Replication? Replication { get; }

    /// <summary>The parameters that take several values by themselves, slowest first.</summary>
    public List<AxisShape> Axes()
    {
        List<AxisShape> axes = [];
        long stride = Count;
        foreach (var factor in factors.Where(factor => factor.Count > 1))
        {
            stride /= factor.Count;
            foreach (int slot in factor.Slots.Where(slot => !Slots[slot].IsLabel))
            {
                bool isCategorical = Slots[slot].Coding.IsCategorical;
                axes.Add(new(Names[slot], factor.Count, stride, factor.IsLog(slot), factor.IsScattered, isCategorical));
            }
        }

        return axes;
    }

    /// <summary>A parameter's slot, or −1.</summary>
    public int SlotOf(string name) => slots.GetValueOrDefault(name, -1);

    /// <summary>The slot of a number that the study names at a place.</summary>
    public int SlotOf(string name, Place place)
    {
        if (!slots.TryGetValue(name, out int slot))
        {
            throw place.Error(Spelling.Unknown("parameter", name, Names));
        }

        if (!Slots[slot].Coding.IsNumeric)
        {
            throw place.Error($"'{name}' must be a number here, and has the value \"{Slots[slot].Coding.NonNumeric}\"");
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

        if (Replication is not null)
        {
            values[Replication.SeedSlot] = Replication.SeedOf(values);
        }

        Derive(values);
    }

    /// <summary>The same for all points of a block, from an index on. A grid's are filled by column.</summary>
    public void Fill(long firstIndex, PointBlock block)
    {
        Span<double> values = stackalloc double[constants.Length];
        if (derived.Length > 0 || Replication is not null)
        {
            for (int point = 0; point < block.Count; point++)
            {
                Fill(firstIndex + point, values);
                for (int slot = 0; slot < values.Length; slot++)
                {
                    block.Slot(slot)[point] = values[slot];
                }
            }

            return;
        }

        for (int slot = 0; slot < constants.Length; slot++)
        {
            block.Slot(slot)[..block.Count].Fill(constants[slot]);
        }

        long stride = Count;
        foreach (var factor in factors)
        {
            stride /= factor.Count;
            factor.Fill(firstIndex, stride, block, values);
        }
    }

    /// <summary>A point's parameters, in a new array.</summary>
    public double[] ValuesAt(long index)
    {
        var values = new double[constants.Length];
        Fill(index, values);
        return values;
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

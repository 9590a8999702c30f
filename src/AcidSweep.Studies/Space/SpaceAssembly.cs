namespace AcidSweep.Studies;

/// <summary>Makes a <see cref="ParameterSpace"/> of parameters that have their slots.</summary>
internal sealed class SpaceAssembly(Study study, List<SlotDescription> slots, Place root, Mistakes mistakes)
{
    private readonly Dictionary<string, int> slotsByName = slots
        .Index()
        .ToDictionary(one => one.Item.Name, one => one.Index);

    public ParameterSpace Assemble(GivenParameter[] given, PointTable? table, Dictionary<string, double> constants)
    {
        double[] values = [.. slots.Select(slot => constants.GetValueOrDefault(slot.Name, double.NaN))];
        var factors = Factors(given, table);
        Replication? replication = null;
        if (study.Replicates is { } count)
        {
            var identifying = factors.SelectMany(factor => factor.Slots).Concat(constants.Keys.Select(SlotOf));
            replication = new(study.Seed, slots, identifying);
            var replicates = new Axis(count, log: false, position => position);
            factors.Add(new AxisFactor(replicates, SlotOf(Replication.ReplicateName)));
        }

        try
        {
            return new(slots, values, [.. factors], Derived(given), replication);
        }
        catch (OverflowException)
        {
            throw root["parameters"].Error("the grid has too many points: its count overflows a 64-bit index");
        }
    }

    private int SlotOf(string name) => slotsByName[name];

    /// <summary>One with an unknown name has been refused already, and is left out.</summary>
    private DerivedParameter[] Derived(GivenParameter[] given)
    {
        var sorted = mistakes.OrNull(() => DerivationOrder.Of(given)) ?? [];
        var valid = sorted.Where(parameter => parameter.Formula!.Names.All(slotsByName.ContainsKey));
        return
        [
            .. valid.Select(parameter => new DerivedParameter(SlotOf(parameter.Name), parameter.Formula!.Bind(SlotOf))),
        ];
    }

    /// <summary>A table varies slowest, and a sampled design takes the place of its first dimension.</summary>
    private List<Factor> Factors(GivenParameter[] given, PointTable? table)
    {
        List<Factor> factors = [];
        if (table is not null)
        {
            int[] ofColumns = [.. table.Columns.Select(column => SlotOf(column.Slot.Name))];
            factors.Add(new TableFactor(table.Rows, ofColumns, [.. table.Columns.Select(column => column.Values)]));
        }

        var sampled = study.Design is SampledDesign design ? mistakes.OrNull(() => Sample(design, given)) : null;
        foreach (var parameter in given)
        {
            int slot = SlotOf(parameter.Name);
            if (parameter.Axis is { } axis)
            {
                factors.Add(new AxisFactor(axis, slot));
            }
            else if (slot == sampled?.Slots[0])
            {
                factors.Add(sampled);
            }
        }

        return factors;
    }

    /// <summary>It is null if the ranges that it was meant to fill may have been refused.</summary>
    private SampledFactor? Sample(SampledDesign design, GivenParameter[] given)
    {
        var place = root["design"];
        var sampled = Array.FindAll(given, parameter => parameter.Dimension is not null);
        if (sampled.Length == 0 && given.Any(parameter => parameter.IsStandIn))
        {
            return null;
        }

        if (sampled.Length == 0)
        {
            throw place.Error("the design has nothing to fill: no 'choices', and no range without 'count' and 'step'");
        }

        if (sampled.Length > design.MaxDimensions)
        {
            throw place.Error($"a {design.Name} design fills at most {design.MaxDimensions} ranges");
        }

        int[] filled = [.. sampled.Select(parameter => SlotOf(parameter.Name))];
        return new(design, study.Seed, filled, [.. sampled.Select(parameter => parameter.Dimension!)]);
    }
}

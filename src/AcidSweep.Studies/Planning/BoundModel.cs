namespace AcidSweep.Studies;

/// <summary>A model as one study uses it.</summary>
/// <param name="Label">What its columns' names start with; empty for a study's single "model".</param>
/// <param name="Definition">The model.</param>
/// <param name="Request">What is asked of it.</param>
/// <param name="Slots">The slot of each of its parameters.</param>
internal sealed record BoundModel(string Label, ModelDefinition Definition, ModelRequest Request, int[] Slots)
{
    public int OutputCount => Request.Outputs.Count;

    public int DerivativeOrder => Definition.DerivativeOrder(Request);

    /// <summary>The position of an output among those that are computed, or −1.</summary>
    public int PositionOf(string output) => Request.Outputs.ToList().IndexOf(output);

    /// <summary>
    /// The positions of some slots among its parameters. It is null if a slot is none of those, or moves another along.
    /// </summary>
    public int[]? PositionsMovedBy(IEnumerable<int> slots, ParameterSpace space) =>
        slots.All(slot => space.Affected(slot).Intersect(Slots).SequenceEqual([slot]))
            ? [.. slots.Select(slot => Array.IndexOf(Slots, slot))]
            : null;

    /// <summary>Declares a column for each output that is computed.</summary>
    public NumberColumn[] DeclareOutputs(TableBuilder table)
    {
        var units = Definition.Outputs.ToLookup(output => output.Name, output => output.Unit);
        return [.. Request.Outputs.Select(name => table.Number(name, ColumnRole.Output, units[name].First(), Label))];
    }

    /// <summary>What its program would be given, from the values of all slots.</summary>
    public IEnumerable<string> Preview(double[] values) =>
        Definition
            .Preview(Array.ConvertAll(Slots, slot => values[slot]))
            .Select(line => Label.Length > 0 ? $"{Label}: {line}" : line);

    /// <summary>An outcome whose message says which model it is about.</summary>
    public Outcome Attribute(Outcome outcome)
    {
        bool needsLabel = outcome.Message is not null && Label.Length > 0;
        return needsLabel ? outcome with { Message = $"{Label}: {outcome.Message}" } : outcome;
    }

    /// <summary>Refuses a study that needs derivatives which this model cannot give.</summary>
    public void RequireDerivatives(int order, Place place)
    {
        if (DerivativeOrder >= order)
        {
            return;
        }

        string lack =
            DerivativeOrder == 0
                ? $"no derivatives{Definition.DerivativeCondition(Request)}"
                : $"derivatives only up to order {DerivativeOrder}, and this needs order {order}";
        throw place.Error($"the model '{Definition.Name}' has {lack}");
    }
}

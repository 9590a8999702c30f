using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>One side of a comparison: a model, and its process at the current point.</summary>
internal readonly record struct Compared(BoundProcess Model, IEventProcess Process);

/// <summary>A distance between two counting processes, in units of intensity.</summary>
internal abstract class ProcessComparison(string name) : IModelComparison
{
    public Output Output { get; } = new(name, CountingOutput.RateUnit);

    public bool AppliesTo(ModelDefinition first, ModelDefinition second) =>
        first is CountingModel && second is CountingModel;

    public (double Value, Outcome Outcome) Compute(
        BoundModel first,
        BoundModel second,
        double[] values,
        in PointContext point
    )
    {
        var firstModel = new BoundProcess(first);
        if (!firstModel.TryCreate(values, out var firstProcess, out var refusal))
        {
            return (double.NaN, refusal);
        }

        var secondModel = new BoundProcess(second);
        if (!secondModel.TryCreate(values, out var secondProcess, out refusal))
        {
            return (double.NaN, refusal);
        }

        return Compute(new(firstModel, firstProcess), new(secondModel, secondProcess), point);
    }

    protected abstract (double Value, Outcome Outcome) Compute(Compared first, Compared second, in PointContext point);
}

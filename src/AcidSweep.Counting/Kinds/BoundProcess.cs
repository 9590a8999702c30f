using System.Diagnostics.CodeAnalysis;
using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// A study's counting model, for the kinds and comparisons that need its process and not its outputs.
/// </summary>
internal sealed class BoundProcess(BoundModel bound)
{
    public CountingModel Model { get; } = (CountingModel)bound.Definition;

    public SolverSettings Settings { get; } = SolverSettings.Of(bound.Request);

    public string Label => bound.Label;

    /// <summary>Binds all of a study's models.</summary>
    /// <exception cref="InputException">One of them is no counting process.</exception>
    public static BoundProcess[] BindAll(Planner planner)
    {
        if (planner.Models.FirstOrDefault(model => model.Definition is not CountingModel) is { } foreign)
        {
            throw foreign.Place.Error(
                $"the kind '{planner.Study.Kind}' needs a counting process, "
                    + $"and '{foreign.Definition.Name}' is not one{NetworkModel.WhyNoProcess(foreign.Definition)}"
            );
        }

        return [.. planner.Bind(outputsOf: _ => []).Select(model => new BoundProcess(model))];
    }

    public Outcome Attribute(Outcome outcome) => bound.Attribute(outcome);

    /// <summary>Makes the process from the values of all slots, or says why there is none.</summary>
    public bool TryCreate(double[] values, [NotNullWhen(true)] out IEventProcess? process, out Outcome refusal)
    {
        process = null;
        var parameters = Real.Over(Array.ConvertAll(bound.Slots, slot => values[slot]));
        string? objection = ModelDefinition.OutsideDomain<Real>([.. Model.Parameters], parameters);
        try
        {
            process = objection is null ? Model.Process(parameters, new Workspace()) : null;
        }
        catch (UndefinedProcessException undefined)
        {
            objection = undefined.Message;
        }

        refusal = objection is null ? default : Attribute(Outcome.Invalid(objection));
        return process is not null;
    }
}

namespace AcidSweep.Studies;

/// <summary>An expression with the sign that makes it one to minimize, or to keep from being negative.</summary>
/// <param name="Formula">The expression.</param>
/// <param name="Sign">The sign.</param>
/// <param name="Allowance">Its constraint's <see cref="Constraint.Allowance"/>, if that has one.</param>
internal readonly record struct SignedFunction(Expression Formula, int Sign, Expression? Allowance = null);

/// <summary>One model's optimization. Its expressions read the parameters' slots, then the model's outputs.</summary>
/// <param name="Model">The model.</param>
/// <param name="Variables">The variables that matter to it.</param>
/// <param name="Functions">The objective, and then an inequality for each of each constraint's signs.</param>
/// <param name="Constraints">The study's constraints.</param>
internal sealed record Goal(
    BoundModel Model,
    BoundVariable[] Variables,
    SignedFunction[] Functions,
    Constraint[] Constraints
)
{
    /// <summary>The constraint that each inequality comes from.</summary>
    public Constraint[] Owners { get; } =
    [.. Constraints.SelectMany(constraint => constraint.Signs.Select(_ => constraint))];

    public bool IsDifferentiable { get; } = Model.DerivativeOrder > 0;

    /// <summary>It is kept, since a .NET model answers by reflection, and a search asks at every call.</summary>
    public bool IsUsersOwn { get; } = Model.Definition.IsUsersOwn;

    public bool IsClosedForm { get; } = Model.Definition.IsClosedForm;

    /// <summary>Whether there is nothing to it but the model's only output, as the objective.</summary>
    public required bool IsOneOutput { get; init; }

    /// <summary>Puts the variables into their slots among these values, and derives what follows from them.</summary>
    public void Place(double[] variables, double[] values, ParameterSpace space)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            values[Variables[i].Slot] = variables[i];
        }

        space.Derive(values);
    }

    /// <summary>The objective as the study states it, whereas a sample has it as something to minimize.</summary>
    public double ObjectiveAt(Sample sample) => Functions[0].Sign * sample.Objective;

    /// <inheritdoc cref="ObjectiveAt(Sample)"/>
    public double ObjectiveAt(Evaluation evaluation) => Functions[0].Sign * evaluation.Response.Values![0];
}

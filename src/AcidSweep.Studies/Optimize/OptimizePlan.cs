namespace AcidSweep.Studies;

/// <summary>An optimization study, as its solver needs it.</summary>
/// <param name="Settings">How to search.</param>
/// <param name="Optima">Each model's goal, with its columns.</param>
/// <param name="Difference">With two models: the first one's objective less the second's.</param>
/// <param name="Steps">The columns of the table "steps".</param>
/// <param name="Evaluations">Those of the table "evaluations".</param>
/// <param name="StoresEvaluations">Whether that is part of the results.</param>
/// <param name="Tickets">What the engine calls its calls.</param>
internal sealed record OptimizePlan(
    SearchSettings Settings,
    OptimumColumns[] Optima,
    NumberColumn? Difference,
    StepColumns Steps,
    EvaluationColumns Evaluations,
    bool StoresEvaluations,
    Tickets Tickets
)
{
    /// <summary>For each model, what the fields add to its optimum.</summary>
    public required DetailWriter[][] Details { get; init; }

    public bool IsClosedForm { get; } = Array.TrueForAll(Optima, optimum => optimum.Goal.IsClosedForm);

    /// <summary>Equal shares, so that a larger budget continues each model's search.</summary>
    public int BudgetPerModel => (int)Math.Min(Settings.Budget / Optima.Length ?? int.MaxValue, Tickets.PerSearch);

    public EvaluationLedger NewLedger(EvaluationSource source, long point, int model) =>
        new(source, point, model, BudgetPerModel, Settings.Batch ?? int.MaxValue);
}

namespace AcidSweep.Studies;

/// <summary>
/// Numbers the calls of one model at one point, holds them to the budget, and keeps the best. A call whose number is
/// known already, with the same variables, is not made again: that is how a search resumes.
/// </summary>
/// <remarks>
/// A replay can leave its old path, for example after an upgrade. A known number with other variables is then passed
/// over. It still counts against the budget, and may still be the best.
/// </remarks>
/// <param name="source">Has or gets the evaluations.</param>
/// <param name="point">The point's index.</param>
/// <param name="model">The model's position.</param>
/// <param name="budget">How many calls there may be.</param>
/// <param name="batch">How many may run at once.</param>
internal sealed class EvaluationLedger(EvaluationSource source, long point, int model, int budget, int batch)
    : IModelCalls
{
    public int Count { get; private set; }

    /// <summary>How many of them have failed or timed out.</summary>
    public int Breakdowns { get; private set; }

    public Evaluation? Best { get; private set; }

    /// <summary>Why the first evaluation that was undefined was so.</summary>
    public Outcome? FirstFailure { get; private set; }

    public Outcome? LastFailure { get; private set; }

    /// <summary>Is told of each new <see cref="Best"/>.</summary>
    public Action<Evaluation>? OnImprovement { get; set; }

    public Evaluation[] Call(IReadOnlyList<CallInput> inputs) =>
        inputs.Count <= batch ? RunRound(inputs) : [.. inputs.Chunk(batch).SelectMany(RunRound)];

    private Evaluation[] RunRound(IReadOnlyList<CallInput> inputs)
    {
        var calls = Number(inputs);
        while (calls.FindAll(call => source.Find(model, call.Number) is null) is { Count: > 0 } missing)
        {
            source.Obtain(missing);
            calls = Number(inputs);
        }

        Evaluation[] evaluations = [.. calls.Select(call => source.Find(model, call.Number)!)];
        if (calls.Count < inputs.Count)
        {
            CountUpTo(budget);
            throw new BudgetSpentException();
        }

        CountUpTo(calls is [.., var last] ? last.Number + 1 : Count);
        return evaluations;
    }

    /// <summary>The calls for as many of the inputs as the budget allows.</summary>
    private List<ModelCall> Number(IReadOnlyList<CallInput> inputs)
    {
        List<ModelCall> calls = [];
        for (int number = Count; number < budget && calls.Count < inputs.Count; number++)
        {
            var (variables, stretches) = inputs[calls.Count];
            if (source.Find(model, number)?.IsAt(variables) ?? true)
            {
                calls.Add(new(point, model, number, variables, stretches));
            }
        }

        return calls;
    }

    private void CountUpTo(int end)
    {
        for (; Count < end; Count++)
        {
            var evaluation = source.Take(model, Count);
            Breakdowns += Outcome.IsBreakdown(evaluation.Reply.Outcome.StatusName) ? 1 : 0;
            if (evaluation.Response.Values is null)
            {
                LastFailure = GoalFunctions.WhyUndefined(evaluation.Reply.Outcome);
                FirstFailure ??= LastFailure;
            }
            else if (evaluation.Beats(Best))
            {
                Best = evaluation;
                OnImprovement?.Invoke(evaluation);
            }
        }
    }
}

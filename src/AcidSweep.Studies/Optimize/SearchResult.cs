namespace AcidSweep.Studies;

/// <summary>What a search found.</summary>
/// <param name="Outcome">Whether the point can be trusted, and why not.</param>
internal readonly record struct SearchResult(Outcome Outcome)
{
    /// <summary>The best point, converged or not; null if there is none.</summary>
    public Evaluation? Best { get; init; }

    /// <summary>The same point as a gradient search has it, with its slopes and multipliers.</summary>
    public (ModelProblem Problem, Solution Solution)? WithSlopes { get; init; }

    /// <summary>How many distinct optima the starts converged to, if that is known.</summary>
    public int? LocalOptima { get; init; }

    public int Evaluations { get; init; }

    /// <summary>The word of the column "stopped", or null if it has neither converged nor spent its budget.</summary>
    public string? Stopped { get; init; }

    /// <summary>The result of a gradient search.</summary>
    public static SearchResult Of(ModelProblem problem, Solution solution)
    {
        var result = new SearchResult(Verdicts.OutcomeOf(solution, problem));
        if (solution.Verdict == Verdict.Infeasible)
        {
            return result;
        }

        var sample = (ModelSample)solution.Sample;
        var reply = new ModelReply(sample.Outcome, sample.Outputs, Slopes: []);
        return result with
        {
            Best = new(problem.VariablesAt(sample.At), reply, new(sample.Values, sample.IsFeasible)),
            WithSlopes = (problem, solution),
            Stopped = solution.Verdict == Verdict.Optimal ? EvaluationShape.ByConvergence : null,
        };
    }

    /// <summary>The result of bounds that leave a variable no value.</summary>
    public static SearchResult WithoutRoom(BoundVariable variable) =>
        new(Outcome.Invalid($"the bounds are infeasible: they leave {variable.Name} no value in its domain"))
        {
            LocalOptima = 0,
        };

    /// <summary>The result of a search that has spent its budget. Only a global one has then done its job.</summary>
    public static SearchResult AtBudget(EvaluationLedger ledger, Goal goal, bool isGlobal)
    {
        var outcome = Verdicts.AtBudget(ledger, goal, isGlobal);
        return new(outcome) { Best = ledger.Best, Stopped = EvaluationShape.ByBudget };
    }
}

/// <summary>Runs the searches of a study.</summary>
internal interface ISearcher
{
    /// <exception cref="BudgetSpentException">The site's ledger has the result.</exception>
    SearchResult Run(SearchSite site, ISearchLog log);
}

/// <summary>Keeps the path of a search.</summary>
internal interface ISearchLog
{
    /// <summary>Begins the path of one start of a gradient search.</summary>
    IterateObserver BeginStart(ModelProblem problem, int start);

    /// <summary>Begins a path that has each evaluation that is the best so far.</summary>
    Action<Evaluation> BeginImprovements(SearchSite site);
}

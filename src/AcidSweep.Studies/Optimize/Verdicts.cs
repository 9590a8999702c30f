namespace AcidSweep.Studies;

/// <summary>Puts an optimizer's verdict into a row's status, in the study's own names.</summary>
internal static class Verdicts
{
    /// <summary>The end of a message about a model that a gradient does not suit.</summary>
    public const string TryWithoutOne = $"; try \"algorithm\": \"{DerivativeFreeSearch.MethodName}\"";

    private const string Unconfirmed = "no optimum was confirmed: ";
    private const string Level = Unconfirmed + "the objective is level here, to the digits that it shows";
    private const string Kinked =
        Unconfirmed + "the objective is not smooth here, and may still improve along the kink";
    private const string Coarse = Unconfirmed + "the model gives too few digits to follow this narrow valley";
    private const string Infeasibility = "the constraints are infeasible: no point in the bounds was found that meets ";

    /// <summary>The outcome of a gradient search.</summary>
    public static Outcome OutcomeOf(Solution solution, ModelProblem problem)
    {
        var sample = (ModelSample)solution.Sample;
        if (solution.Verdict == Verdict.Infeasible)
        {
            var violated = problem.Goal.Owners.Where((_, i) => sample.Constraint(i) < -sample.ConstraintTolerance(i));
            return Outcome.Invalid(Infeasibility + Listed(violated));
        }

        string? doubt = solution.Verdict switch
        {
            Verdict.Optimal => AtOpenEnd(sample.At, problem.Coordinates, problem.Goal),
            Verdict.Unbounded when problem.IsNoisy => Stalled(problem) + TryWithoutOne,
            Verdict.Unbounded => Unbounded(sample.At, problem.Coordinates, problem.Goal),
            Verdict.Plateau => Level + TryWithoutOne,
            Verdict.Kink => Kinked + TryWithoutOne,
            Verdict.TooFewDigits => Coarse + TryWithoutOne,
            Verdict.Stalled => Stalled(problem) + TryWithoutOne,
            _ => throw new ArgumentException($"{solution.Verdict} has no status.", nameof(solution)),
        };
        return WithDoubt(sample.Outcome, doubt);
    }

    /// <summary>The outcome of a local search by values alone that has ended by itself at a feasible point.</summary>
    public static Outcome OutcomeOf(Verdict verdict, Evaluation best, double[] at, SearchSite site)
    {
        string? doubt = verdict switch
        {
            Verdict.Optimal => AtOpenEnd(at, site.Coordinates, site.Goal),
            Verdict.Unbounded => Unbounded(at, site.Coordinates, site.Goal),
            Verdict.Plateau => $"{Level}; try another start, or \"algorithm\": \"{GlobalSearch.MethodName}\"",
            _ => Unconfirmed + $"the last evaluations have all failed: {site.Ledger!.LastFailure?.Message}",
        };
        return WithDoubt(best.Reply.Outcome, doubt);
    }

    public static Outcome Infeasible(Evaluation nearest, Goal goal) =>
        Outcome.Invalid(Infeasibility + Violated(nearest, goal));

    public static Outcome UndefinedAtStart(Outcome failure) =>
        failure with
        {
            Message = $"the objective is undefined at the start: {failure.Message}",
        };

    public static Outcome UndefinedEverywhere(EvaluationLedger ledger)
    {
        var failure = ledger.FirstFailure!.Value;
        string tried = Plural.Of(ledger.Count, "evaluation");
        return failure with { Message = $"no objective came of {tried}; at the first: {failure.Message}" };
    }

    public static Outcome AtBudget(EvaluationLedger ledger, Goal goal, bool isGlobal)
    {
        if (ledger.Best is not { } best)
        {
            return UndefinedEverywhere(ledger);
        }

        string spent = $"the budget of {Plural.Of(ledger.Count, "evaluation")} was spent before ";
        const string Remedy = "; raise max_evaluations to go on";
        if (!best.Response.IsFeasible)
        {
            return WithDoubt(best.Reply.Outcome, $"{spent}a point was found that meets {Violated(best, goal)}{Remedy}");
        }

        return WithDoubt(best.Reply.Outcome, isGlobal ? null : $"{spent}the search converged{Remedy}");
    }

    private static Outcome WithDoubt(Outcome outcome, string? doubt) =>
        doubt is null ? outcome : Outcome.NotConverged(outcome.Method, outcome.Error, doubt);

    private static string Violated(Evaluation evaluation, Goal goal) =>
        Listed(goal.Owners.Where((_, i) => evaluation.Response.Values![i + 1] <= 0).Distinct());

    private static string Listed(IEnumerable<Constraint> constraints) =>
        string.Join(" and ", constraints.Select(constraint => constraint.Text));

    /// <summary>A bound that only stands in for an open end of a domain holds no true optimum.</summary>
    private static string? AtOpenEnd(double[] at, Coordinate[] coordinates, Goal goal)
    {
        for (int i = at.Length - 1; i >= 0; i--)
        {
            if (coordinates[i].IsAtOpenEnd(at[i]))
            {
                return "there is no optimum: the objective keeps improving towards the open end of the domain of "
                    + goal.Variables[i].Name;
            }
        }

        return null;
    }

    /// <summary>Blames the variable that has moved farthest.</summary>
    private static string Unbounded(double[] at, Coordinate[] coordinates, Goal goal)
    {
        double[] moves = [.. coordinates.Select((coordinate, i) => coordinate.Travel(at[i]))];
        int farthest = Enumerable.Range(0, moves.Length).MaxBy(i => Math.Abs(moves[i]));
        string downwards = coordinates[farthest].Log ? "nears 0" : "falls";
        return "the objective is unbounded, or has no optimum: it keeps improving as "
            + $"{goal.Variables[farthest].Name} {(moves[farthest] > 0 ? "grows" : downwards)}";
    }

    private static string Stalled(ModelProblem problem)
    {
        string lastFailure = problem.Failure.Message is { } why ? $" ({why})" : "";
        return Unconfirmed
            + "the objective may be unbounded, noisy, not smooth, "
            + $"or undefined just beyond this point{lastFailure}";
    }
}

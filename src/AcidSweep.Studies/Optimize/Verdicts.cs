namespace AcidSweep.Studies;

/// <summary>Puts an optimizer's verdict into a row's status, in the study's own names.</summary>
internal static class Verdicts
{
    private const string Unconfirmed = "no optimum was confirmed: ";

    public static Outcome OutcomeOf(Solution solution, ModelProblem problem)
    {
        var sample = (ModelSample)solution.Sample;
        if (solution.Verdict == Verdict.Infeasible)
        {
            return Outcome.Invalid(Infeasible(sample, problem.Goal));
        }

        string? doubt = solution.Verdict switch
        {
            Verdict.Optimal => AtOpenEnd(sample, problem),
            Verdict.Unbounded => Unbounded(sample, problem),
            Verdict.Plateau => Unconfirmed + "the objective is level here, to the digits that it shows",
            Verdict.Kink => Unconfirmed + "the objective is not smooth here, and may still improve along the kink",
            Verdict.TooFewDigits => Unconfirmed + "the model gives too few digits to follow this narrow valley",
            Verdict.Stalled => Stalled(problem),
            _ => throw new ArgumentException($"{solution.Verdict} has no status.", nameof(solution)),
        };
        var outcome = sample.Outcome;
        return doubt is null ? outcome : Outcome.NotConverged(outcome.Method, outcome.Error, doubt);
    }

    private static string Infeasible(Sample sample, Goal goal)
    {
        var violated = goal.Owners.Where((_, i) => sample.Constraint(i) < -sample.ConstraintTolerance(i));
        return "the constraints are infeasible: no point in the bounds was found that meets "
            + string.Join(" and ", violated.Select(constraint => constraint.Text));
    }

    /// <summary>A bound that only stands in for an open end of a domain holds no true optimum.</summary>
    private static string? AtOpenEnd(Sample sample, ModelProblem problem)
    {
        for (int i = sample.At.Length - 1; i >= 0; i--)
        {
            if (problem.Coordinates[i].IsAtOpenEnd(sample.At[i]))
            {
                return "there is no optimum: the objective keeps improving towards the open end of the domain of "
                    + problem.Goal.Variables[i].Name;
            }
        }

        return null;
    }

    /// <summary>Blames the variable that has moved farthest.</summary>
    private static string Unbounded(Sample sample, ModelProblem problem)
    {
        double[] moves = [.. problem.Coordinates.Select((coordinate, i) => coordinate.Travel(sample.At[i]))];
        int farthest = Enumerable.Range(0, moves.Length).MaxBy(i => Math.Abs(moves[i]));
        string downwards = problem.Coordinates[farthest].Log ? "nears 0" : "falls";
        return "the objective is unbounded, or has no optimum: it keeps improving as "
            + $"{problem.Goal.Variables[farthest].Name} {(moves[farthest] > 0 ? "grows" : downwards)}";
    }

    private static string Stalled(ModelProblem problem)
    {
        string lastFailure = problem.Failure.Message is { } why ? $" ({why})" : "";
        return Unconfirmed
            + "the objective may be unbounded, noisy, not smooth, "
            + $"or undefined just beyond this point{lastFailure}";
    }
}

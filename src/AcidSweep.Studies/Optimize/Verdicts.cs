namespace AcidSweep.Studies;

/// <summary>Puts an optimizer's verdict into a row's status, in the study's own names.</summary>
internal static class Verdicts
{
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
            Verdict.Stalled => Stalled(problem),
            _ => throw new ArgumentException($"{solution.Verdict} has no status.", nameof(solution)),
        };
        var outcome = sample.Outcome;
        return doubt is null ? outcome : Outcome.NotConverged(outcome.Method, outcome.Error, doubt);
    }

    private static string Infeasible(Sample sample, Goal goal)
    {
        var violated = goal.Owners.Where((_, inequality) => sample.Values[inequality + 1] < 0);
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
        double[] moves = [.. problem.Coordinates.Select((coordinate, i) => sample.At[i] - coordinate.Origin)];
        int farthest = Enumerable.Range(0, moves.Length).MaxBy(i => Math.Abs(moves[i]));
        string downwards = problem.Coordinates[farthest].Log ? "nears 0" : "falls";
        return "the objective is unbounded, or has no optimum: it keeps improving as "
            + $"{problem.Goal.Variables[farthest].Name} {(moves[farthest] > 0 ? "grows" : downwards)}";
    }

    private static string Stalled(ModelProblem problem)
    {
        string lastFailure = problem.Failure.Message is { } why ? $" ({why})" : "";
        return "no optimum was confirmed: the objective may be unbounded, noisy, not smooth, "
            + $"or undefined just beyond this point{lastFailure}";
    }
}

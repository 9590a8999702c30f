namespace AcidSweep.Studies;

/// <summary>What a search found.</summary>
/// <param name="Optimum">The best feasible point, converged or not; null if there is none.</param>
/// <param name="LocalOptima">How many distinct optima the starts converged to.</param>
/// <param name="Outcome">Whether the point can be trusted, and why not.</param>
internal readonly record struct SearchResult(Solution? Optimum, int LocalOptima, Outcome Outcome);

/// <summary>Keeps the path of each start of a search.</summary>
internal interface ISearchLog
{
    IterateObserver BeginStart(ModelProblem problem, int start);
}

/// <summary>Runs an optimizer from a problem's own start, and from further ones on a Sobol sequence.</summary>
internal sealed class MultiStart(IOptimizer optimizer, int starts)
{
    /// <summary>
    /// Up to this many starts are tried in all, if none so far was defined or led to a feasible point.
    /// </summary>
    private const int SpareStarts = 16;

    /// <summary>Optima this close in every coordinate are one. Positions are far less precise than values.</summary>
    private const double SameOptimumDistance = 1e-4;

    /// <summary>Objectives tie within their noise, plus what two searches of one optimum may differ by.</summary>
    private const double RelativeTie = 1e-11;

    /// <summary>Takes over from <see cref="RelativeTie"/> for an optimum of 0.</summary>
    private const double AbsoluteTie = 1e-14;

    public SearchResult Run(ModelProblem problem, ISearchLog log)
    {
        int empty = Array.FindIndex(problem.Coordinates, coordinate => coordinate.IsEmpty);
        if (empty >= 0)
        {
            string name = problem.Goal.Variables[empty].Name;
            return new(
                null,
                0,
                Outcome.Invalid($"the bounds are infeasible: they leave {name} no value in its domain")
            );
        }

        List<Sample> optima = [];
        Solution? best = null;
        Outcome? firstFailure = null;
        for (int start = 0; start < starts || NeedsSpareStart(problem, start, best, firstFailure); start++)
        {
            if (problem.Evaluate(StartingPoint(problem, start)) is not { } sample)
            {
                firstFailure ??= problem.Failure;
                continue;
            }

            var solution = optimizer.Minimize(problem, sample, log.BeginStart(problem, start));
            if (best is null || Beats(solution, best))
            {
                best = solution;
            }

            if (solution.Verdict == Verdict.Optimal && IsNew(solution.Sample, optima))
            {
                optima.Add(solution.Sample);
            }
        }

        if (best is null)
        {
            var failure = firstFailure!.Value;
            return new(
                null,
                0,
                failure with
                {
                    Message = $"the objective is undefined at the start: {failure.Message}",
                }
            );
        }

        var optimum = best.Verdict == Verdict.Infeasible ? null : best;
        return new(optimum, optima.Count, Verdicts.OutcomeOf(best, problem));
    }

    /// <summary>An undefined start that the user chose is reported, not replaced.</summary>
    private static bool NeedsSpareStart(ModelProblem problem, int start, Solution? best, Outcome? firstFailure)
    {
        if (start >= SpareStarts)
        {
            return false;
        }

        if (best is not null)
        {
            return best.Verdict == Verdict.Infeasible;
        }

        bool chosenByUser = Array.Exists(problem.Goal.Variables, variable => variable.Start is not null);
        return !chosenByUser && firstFailure?.Status == Status.Invalid;
    }

    private static double[] StartingPoint(ModelProblem problem, int start)
    {
        var at = new double[problem.Coordinates.Length];
        for (int i = 0; i < at.Length; i++)
        {
            var coordinate = problem.Coordinates[i];
            double position = coordinate.Origin;
            if (start > 0)
            {
                ulong key = PointContext.KeyOfDimension(problem.Point.Seed, i);
                position = coordinate.Spread(Sampler.Sobol(key, start - 1, i % Sampler.SobolDimensions));
            }

            at[i] = Math.Clamp(position, coordinate.Lower, coordinate.Upper);
        }

        return at;
    }

    private static bool IsNew(Sample optimum, List<Sample> known)
    {
        foreach (var other in known)
        {
            if (other.At.Zip(optimum.At).All(pair => Math.Abs(pair.First - pair.Second) < SameOptimumDistance))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether a later start beats an earlier one. A tie goes to the earlier, unless only the later converged.
    /// </summary>
    private static bool Beats(Solution later, Solution earlier)
    {
        if (later.Verdict == Verdict.Infeasible || earlier.Verdict == Verdict.Infeasible)
        {
            return later.Verdict != Verdict.Infeasible;
        }

        if (!later.Sample.IsFeasible || !earlier.Sample.IsFeasible)
        {
            return later.Sample.IsFeasible;
        }

        double lead = earlier.Sample.Objective - later.Sample.Objective;
        double tie = later.Sample.Noise + (RelativeTie * Math.Abs(later.Sample.Objective)) + AbsoluteTie;
        bool onlyLaterConverged = later.Verdict == Verdict.Optimal && earlier.Verdict != Verdict.Optimal;
        return lead > tie || (lead >= -tie && onlyLaterConverged);
    }
}

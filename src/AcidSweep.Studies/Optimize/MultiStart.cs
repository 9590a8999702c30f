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

    /// <summary>
    /// If none of those was defined, so many more are each nearer to zero by this factor. A start that follows from far
    /// bounds, or from none, may be many decades too large.
    /// </summary>
    private const int ShrunkenStarts = 20;
    private const double Shrinkage = 0.01;

    /// <summary>Optima whose variables agree to this share are one, without a look between them.</summary>
    private const double SameOptimumShare = 1e-6;

    /// <summary>Where to look between two optima: off the middle, where a symmetric problem may have a third.</summary>
    private const double Between = 0.382;

    /// <summary>
    /// An optimum may miss by its tolerance along the stiff axes, and by a few more along the flat ones.
    /// </summary>
    private const double TieInTolerances = 4;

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

        List<Solution> optima = [];
        Solution? best = null;
        Outcome? firstFailure = null;
        for (int start = 0; start < starts || NeedsSpareStart(problem, start, best, firstFailure); start++)
        {
            problem.BeginStart();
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

            if (solution.Verdict == Verdict.Optimal && IsNew(solution, optima, problem))
            {
                optima.Add(solution);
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
        if (best is not null)
        {
            return best.Verdict == Verdict.Infeasible && start < SpareStarts;
        }

        bool chosenByUser = Array.Exists(problem.Goal.Variables, variable => variable.Start is not null);
        bool mayBeLocal = firstFailure?.Status is Status.Invalid or Status.Failed;
        return !chosenByUser && mayBeLocal && start < SpareStarts + ShrunkenStarts;
    }

    private double[] StartingPoint(ModelProblem problem, int start)
    {
        var at = new double[problem.Coordinates.Length];
        for (int i = 0; i < at.Length; i++)
        {
            var coordinate = problem.Coordinates[i];
            double position = coordinate.Origin;
            if (start > 0)
            {
                ulong key = PointContext.KeyOfDimension(problem.Point.Seed, i);
                double fraction = Sampler.Sobol(key, start - 1, i % Sampler.SobolDimensions);

                // The earlier spare starts stay near the first, since bounds may be too far away to be of any use.
                position = coordinate.Spread(fraction, staysNear: start >= starts && start < SpareStarts / 2);
            }

            int shrinkings = Math.Max(start + 1 - Math.Max(starts, SpareStarts), 0);
            at[i] = coordinate.Times(position, Math.Pow(Shrinkage, shrinkings));
        }

        return at;
    }

    private static bool IsNew(Solution optimum, List<Solution> known, ModelProblem problem)
    {
        foreach (var other in known)
        {
            if (AreOne(optimum, other, problem))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Distances have no scale to be judged by, so two are one if the line between them is level.</summary>
    private static bool AreOne(Solution a, Solution b, ModelProblem problem)
    {
        (double First, double Second)[] pairs = [.. a.Sample.At.Zip(b.Sample.At)];
        if (Math.Abs(a.Sample.Objective - b.Sample.Objective) > Tie(a, b))
        {
            return false;
        }

        if (pairs.All(pair => Math.Abs(pair.First - pair.Second) <= SameOptimumShare * Math.Abs(pair.First)))
        {
            return true;
        }

        var between = problem.Evaluate([.. pairs.Select(pair => double.Lerp(pair.First, pair.Second, Between))]);
        return between is { IsNearlyFeasible: true }
            && between.Lagrangian(a.Multipliers) <= a.Sample.Objective + (2 * Tie(a, b));
    }

    /// <summary>What two searches of one optimum may differ by.</summary>
    private static double Tie(Solution a, Solution b) => TieInTolerances * (a.Tolerance + b.Tolerance);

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
        double tie = Tie(later, earlier);
        bool onlyLaterConverged = later.Verdict == Verdict.Optimal && earlier.Verdict != Verdict.Optimal;
        return lead > tie || (lead >= -tie && onlyLaterConverged);
    }
}

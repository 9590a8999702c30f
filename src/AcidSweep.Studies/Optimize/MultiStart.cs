namespace AcidSweep.Studies;

/// <summary>
/// Runs an optimizer from a problem's own start, from further ones on a Sobol sequence, and from any others that its
/// model suggests.
/// </summary>
internal sealed class MultiStart(IOptimizer optimizer, int starts) : ISearcher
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

    public SearchResult Run(SearchSite site, ISearchLog log)
    {
        int empty = Array.FindIndex(site.Coordinates, coordinate => coordinate.IsEmpty);
        if (empty >= 0)
        {
            return SearchResult.WithoutRoom(site.Goal.Variables[empty]);
        }

        // A single start, which is the usual case, runs in the loop below.
        var declared = starts == 1 ? [] : TryTogether(site, log);
        List<Solution> optima = [];
        Attempt best = default;
        Outcome? firstFailure = null;
        int evaluations = 0;
        int start = 0;
        for (; start < starts || NeedsSpareStart(site, start, best.Solution, firstFailure); start++)
        {
            var attempt =
                start < declared.Length
                    ? declared[start]
                    : Try(site, start, StartingPoint(site, start), site.Ledger, log);
            firstFailure ??= attempt.Solution is null ? attempt.Problem.Failure : null;
            Weigh(attempt);
        }

        foreach (var (further, at) in FurtherSuggestions(site).Index())
        {
            // Nobody asked for this start, so it counts only if it ends at an optimum.
            var attempt = Try(site, start + further, at, site.Ledger, log);
            Weigh(attempt.Solution?.Verdict == Verdict.Optimal ? attempt : attempt with { Solution = null });
        }

        var result = best.Solution is null
            ? new(Verdicts.UndefinedAtStart(firstFailure!.Value))
            : SearchResult.Of(best.Problem, best.Solution);
        return result with { LocalOptima = optima.Count, Evaluations = evaluations };

        void Weigh(Attempt attempt)
        {
            if (attempt.Solution is { } solution)
            {
                best = best.Solution is null || Beats(solution, best.Solution) ? attempt : best;
                if (solution.Verdict == Verdict.Optimal && IsNew(solution, optima, attempt.Problem))
                {
                    optima.Add(solution);
                }
            }

            evaluations += attempt.Problem.Evaluations;
        }
    }

    /// <summary>The model's starts after its first, unless the study sets a start or a budget.</summary>
    private static IEnumerable<double[]> FurtherSuggestions(SearchSite site)
    {
        var variables = site.Goal.Variables;
        bool suggests = Array.Exists(variables, variable => variable.SuggestedStarts.Length > 1);
        if (!suggests || site.Settings.Budget is not null || HasUsersStart(site))
        {
            return [];
        }

        int count = variables.Max(variable => variable.SuggestedStarts.Length);
        return Enumerable.Range(1, count - 1).Select(position => SuggestedPoint(site, position));
    }

    private static double[] SuggestedPoint(SearchSite site, int position) =>
        [
            .. site.Goal.Variables.Zip(site.Coordinates, (variable, coordinate) =>
                variable.SuggestedStarts.Length > position
                    ? Math.Clamp(
                        coordinate.ToCoordinate(variable.SuggestedStarts[position]),
                        coordinate.Lower,
                        coordinate.Upper
                    )
                    : coordinate.Origin
            ),
        ];

    private static bool HasUsersStart(SearchSite site) =>
        Array.Exists(site.Goal.Variables, variable => variable.Start is not null);

    /// <summary>An undefined start that the user chose is reported, not replaced.</summary>
    private static bool NeedsSpareStart(SearchSite site, int start, Solution? best, Outcome? firstFailure)
    {
        if (best is not null)
        {
            return best.Verdict == Verdict.Infeasible && start < SpareStarts;
        }

        bool mayBeLocal = firstFailure?.Status is Status.Invalid or Status.Failed;
        return !HasUsersStart(site) && mayBeLocal && start < SpareStarts + ShrunkenStarts;
    }

    private Attempt[] TryTogether(SearchSite site, ISearchLog log)
    {
        var attempts = new Attempt[starts];
        site.RunStarts(starts, (start, calls) =>
            attempts[start] = Try(site, start, StartingPoint(site, start), calls, log)
        );
        return attempts;
    }

    /// <summary>Each start has a problem of its own, so that none depends on how far the others have got.</summary>
    private Attempt Try(SearchSite site, int start, double[] at, IModelCalls? calls, ISearchLog log)
    {
        var problem = new ModelProblem(site, calls);
        var sample = problem.Evaluate(at);
        return new(
            problem,
            sample is null ? null : optimizer.Minimize(problem, sample, log.BeginStart(problem, start))
        );
    }

    private double[] StartingPoint(SearchSite site, int start)
    {
        var at = new double[site.Coordinates.Length];
        for (int i = 0; i < at.Length; i++)
        {
            var coordinate = site.Coordinates[i];
            double position = coordinate.Origin;
            if (start > 0)
            {
                // The earlier spare starts stay near the first, since bounds may be too far away to be of any use.
                bool staysNear = start >= starts && start < SpareStarts / 2;
                position = coordinate.Spread(site.FractionOfStart(start, i), staysNear);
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

    /// <summary>A start, and where it led. It led nowhere if it is undefined.</summary>
    private readonly record struct Attempt(ModelProblem Problem, Solution? Solution);
}

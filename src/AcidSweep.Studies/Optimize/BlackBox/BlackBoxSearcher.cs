namespace AcidSweep.Studies;

/// <summary>Runs a search by values alone from each start. Its result is the best evaluation of all.</summary>
internal sealed class BlackBoxSearcher(IBlackBoxSearch method, int starts) : ISearcher
{
    /// <summary>Starts that end within this distance, in the units of the axes, have found one optimum.</summary>
    private const double SameOptimum = 0.01;

    public SearchResult Run(SearchSite site, ISearchLog log)
    {
        List<SearchVariable> variables = [];
        foreach (var (bound, coordinate) in site.Goal.Variables.Zip(site.Coordinates))
        {
            if (SearchVariable.Of(bound, coordinate, method.IsGlobal) is not { } variable)
            {
                return SearchResult.WithoutRoom(bound);
            }

            if (method.IsGlobal && WhyNotGlobal(bound, coordinate) is { } objection)
            {
                return new(Outcome.Invalid(objection));
            }

            variables.Add(variable);
        }

        site.Ledger!.OnImprovement = log.BeginImprovements(site);
        var ends = new End[starts];
        site.RunStarts(starts, (start, calls) =>
            ends[start] = RunStart(new(site, [.. variables], calls!), site, start)
        );
        return ResultOf(site, site.Ledger, ends);
    }

    private static string? WhyNotGlobal(BoundVariable variable, Coordinate coordinate)
    {
        if (variable.IsInteger && Math.Max(-coordinate.Min, coordinate.Max) >= TypedValue.ExactIntegers / 2)
        {
            return $"the bounds of the integer {variable.Name} must be within 2^52 of 0";
        }

        bool isFinite = variable.Choices is not null || double.IsFinite(coordinate.Upper - coordinate.Lower);
        return isFinite ? null : $"a global search needs finite bounds for {variable.Name}, above 0 on a log scale";
    }

    private static int CountOptima(End[] ends)
    {
        List<double[]> optima = [];
        foreach (
            var (box, _) in ends.Where(end => end is { Verdict: Verdict.Optimal, Box.Best.Response.IsFeasible: true })
        )
        {
            if (
                optima.TrueForAll(known =>
                    SmallAlgebra.InfinityNorm(SmallAlgebra.Difference(known, box.BestAt)) > SameOptimum
                )
            )
            {
                optima.Add(box.BestAt);
            }
        }

        return optima.Count;
    }

    /// <summary>The draws do not follow from the index, which a point loses when its study is extended.</summary>
    private End RunStart(ModelBlackBox box, SearchSite site, int start)
    {
        if (box.Axes.Length == 0)
        {
            box.Evaluate([
                [],
            ]);
            return new(box, Verdict.Optimal);
        }

        ulong key = RandomStream.Key((ulong)(site.Point.OwnSeed ?? site.Point.Seed), start);
        return new(box, method.Minimize(box, box.StartingPoint(start), key));
    }

    private SearchResult ResultOf(SearchSite site, EvaluationLedger ledger, End[] ends)
    {
        int? optima = method.IsGlobal ? null : CountOptima(ends);
        var (box, verdict) = ends.Aggregate((one, other) => other.Box.Best?.Beats(one.Box.Best) == true ? other : one);

        // The ledger may have a better point from a path that a replay has left, where no search has converged.
        var found = method.IsGlobal ? ledger.Best : box.Best;
        if (found is not { Response.IsFeasible: true } best)
        {
            var failure = found is null ? Verdicts.UndefinedEverywhere(ledger) : Verdicts.Infeasible(found, site.Goal);
            return new(failure) { LocalOptima = optima };
        }

        double[] at = [.. site.Coordinates.Zip(best.Variables, (coordinate, value) => coordinate.ToCoordinate(value))];

        // A logarithm that runs away ends where its variable overflows, which looks like the edge of a model.
        bool ranAway = !method.IsGlobal && site.Coordinates.Zip(at).Any(pair => pair.First.RanAway(pair.Second));
        verdict = ranAway ? Verdict.Unbounded : verdict;
        return new(method.IsGlobal ? best.Reply.Outcome : Verdicts.OutcomeOf(verdict, best, at, site))
        {
            Best = best,
            LocalOptima = optima,
            Stopped = verdict == Verdict.Optimal ? EvaluationShape.ByConvergence : null,
        };
    }

    private readonly record struct End(ModelBlackBox Box, Verdict Verdict);
}

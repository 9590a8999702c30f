namespace AcidSweep.Numerics;

/// <summary>
/// Runs one <see cref="ModelSearch"/> after another. The best trial comes first. Once that is polished, it takes the
/// best trial that is far from where it has been, much as in A. H. G. Rinnooy Kan and G. T. Timmer, "Stochastic global
/// optimization methods" (1987).
/// </summary>
internal sealed class Polishing(Archive archive, RandomStream random) : IProposer
{
    /// <summary>At the best trial, the first radius reaches its nearest neighbours, within these limits.</summary>
    private const double LeastRadius = 1e-6;
    private const double LargestRadius = 0.2;
    private const double RadiusElsewhere = 0.05;

    /// <summary>A model has no use for more points a round than one a variable, and these.</summary>
    private const int SparePlaces = 4;

    /// <summary>So many of the first trials show what is typical of the box.</summary>
    private const int TypicalTrials = 16;

    /// <summary>A model that varies by less than this share of the typical rise only adds digits.</summary>
    private const double PromisingShare = 3e-3;

    /// <summary>Below this resolution, a search is given up if it lags by so many times its variation.</summary>
    private const double ResolutionToJudge = 0.02;
    private const double HopelessLagInVariations = 3;

    /// <summary>A start is at a random distance between these from earlier ones, in each variable on average.</summary>
    private const double LeastSeparation = 0.045;
    private const double LargestSeparation = 0.195;

    /// <summary>Starts are chosen among so many of the first and of the latest trials, which bounds the work.</summary>
    private const int FirstCandidates = 300;
    private const int LatestCandidates = 3000;

    private readonly bool hasContinuousAxis = archive.Axes.Any(axis => axis.IsContinuous);

    /// <summary>Where searches have started or ended.</summary>
    private readonly List<Trial> visited = [];
    private ModelSearch? search;

    /// <summary>The best trial, if a search has ended there.</summary>
    private Trial? polished;
    private int trialsSeen;

    /// <summary>Whether it is at work on the best trial.</summary>
    public bool FollowsBest { get; private set; } = true;

    /// <summary>Whether it may still gain much there.</summary>
    public bool IsPromising { get; private set; } = true;

    public List<double[]> Propose(int count)
    {
        if (!hasContinuousAxis || archive.Best is not { } best)
        {
            return [];
        }

        search?.Model.Add(archive.All.Skip(trialsSeen));
        trialsSeen = archive.Count;
        search = ChooseSearch(best);

        var model = search.Model;
        var points = search.Propose(Math.Min(count, model.Dimension + SparePlaces));
        double typical = SmallAlgebra.Median(archive.All.Take(TypicalTrials).Select(trial => trial.Objective));
        FollowsBest = best != polished;
        IsPromising = FollowsBest && model.Objective.Variation > PromisingShare * (typical - best.Objective);
        return points;
    }

    public void Learn(IReadOnlyList<Trial> trials) => search?.Learn(trials);

    private static bool IsHopeless(ModelSearch running, Trial best) =>
        best.IsFeasible
        && running.Resolution < ResolutionToJudge
        && running.Model.Centre.Objective - best.Objective
            > HopelessLagInVariations * running.Model.Objective.Variation;

    private ModelSearch ChooseSearch(Trial best)
    {
        if (search is null)
        {
            return BeginAtBest(best);
        }

        var model = search.Model;
        if (best != polished && best != model.Centre)
        {
            return Follow(search, best);
        }

        if (!search.HasEnded && (best == model.Centre || !IsHopeless(search, best)))
        {
            return search;
        }

        visited.Add(model.Centre);
        polished = best;
        return Begin(NextStart() ?? best, RadiusElsewhere);
    }

    private ModelSearch Follow(ModelSearch running, Trial best)
    {
        var model = running.Model;
        if (!model.IsComparable(best))
        {
            return BeginAtBest(best);
        }

        // With constraints, a search's centre may rightly be a point that is not the best.
        if (model.Merit(best) >= model.Merit(model.Centre))
        {
            polished = running.HasEnded ? best : polished;
            return running;
        }

        if (running.HasEnded)
        {
            return BeginAtBest(best);
        }

        running.MoveTo(best);
        return running;
    }

    private ModelSearch BeginAtBest(Trial best)
    {
        var squares = archive.All.Select(trial => archive.SquaredDistance(trial.At, best.At)).Order();
        double reach = Math.Sqrt(squares.ElementAt(Math.Min(best.At.Length + 1, archive.Count - 1)));
        return Begin(best, Math.Clamp(reach, LeastRadius, LargestRadius));
    }

    private ModelSearch Begin(Trial start, double radius)
    {
        var model = new LocalModel(archive, start);
        model.Add(archive.All);
        visited.Add(start);
        return new(archive, model, radius, random) { FillsRounds = true, IsHasty = true };
    }

    private Trial? NextStart()
    {
        double separation = double.Lerp(LeastSeparation, LargestSeparation, random.Uniform());
        double leastSquare = separation * separation * archive.Axes.Length;
        var latest = archive.All.Skip(Math.Max(archive.Count - LatestCandidates, FirstCandidates));
        var candidates = archive.All.Take(FirstCandidates).Concat(latest).Where(trial => trial.IsDefined);
        var start = candidates.OrderBy(trial => trial.Rank).FirstOrDefault(IsApart)
            ?? archive.All[random.Below(archive.Count)];
        return start.IsDefined ? start : null;

        bool IsApart(Trial trial) => visited.TrueForAll(old => archive.SquaredDistance(old.At, trial.At) > leastSquare);
    }
}

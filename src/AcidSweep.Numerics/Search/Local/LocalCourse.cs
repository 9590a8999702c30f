using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// One derivative-free search. A <see cref="ModelSearch"/> comes first, since it is far the quickest where the
/// functions are smooth. In noise it is repeated with models that allow for that. Anywhere but on smooth ground a
/// <see cref="CmaSearch"/> then takes over, and the search has converged when a fresh one finds nothing clearly better.
/// </summary>
internal sealed class LocalCourse(IBlackBox box, RandomStream random)
{
    private const double FirstRadius = 0.1;

    /// <summary>If the first points all fail, so many rounds look further out, by one first radius each.</summary>
    private const int RoundsToFindStart = 8;

    /// <summary>If the last so many trials have all failed, the model has broken down, which proves nothing.</summary>
    private const int FailuresToStall = 30;

    /// <summary>A gain counts if it is so many times the noise.</summary>
    private const double ClearGainInNoises = 2;

    /// <summary>And if it is this share of all that was gained, since the floor of a kink is never reached.</summary>
    private const double ClearShareOfFall = 1e-7;

    /// <summary>The fall counts as so many times the objective at most, or a wild start would excuse much.</summary>
    private const double MostFallInObjectives = 100;

    /// <summary>CMA-ES goes on until its values agree to this share of the least fall that counts.</summary>
    private const double LevelShareOfClearFall = 0.1;

    /// <summary>In noise, it goes back to the resolution at which the objective changed by so many noises.</summary>
    private const double RestartVariationInNoises = 100;

    /// <summary>The least first step of CMA-ES. It is long enough to find the way along a kink.</summary>
    private const double LeastStepSize = 1e-3;

    /// <summary>Each run of CMA-ES has so many times the population of the last, up to a limit.</summary>
    private const double PopulationGrowth = 3;
    private const double PopulationGrowthInNoise = 1.5;
    private const int LargestPopulation = 200;

    /// <summary>So far out, in a variable or in the objective, there is no optimum to be found.</summary>
    private const double RunawayFactor = 1e15;
    private const double RunawayObjective = -1e150;

    /// <summary>A move of this length has left the neighbourhood of the start.</summary>
    private const double FarTravel = 0.5;

    private readonly Archive archive = new(box);
    private LocalModel model = null!;
    private double firstObjective;
    private double noise;

    private int Dimension => box.Axes.Length;

    private Trial Best => archive.Best!;

    private double ClearFall =>
        ClearShareOfFall
        * Math.Min(Math.Abs(firstObjective - Best.Objective), MostFallInObjectives * Math.Abs(Best.Objective));

    private bool HasRunAway =>
        InfinityNorm(Best.At) > RunawayFactor
        || (Best.IsFeasible && Best.Objective < Math.Min(RunawayObjective, RunawayFactor * firstObjective));

    public Verdict Run(double[] first)
    {
        if (FindStart(first) is not { } start)
        {
            return Verdict.Stalled;
        }

        firstObjective = start.Objective;
        model = new(archive, start);
        var errors = Descend(FirstRadius).Errors;
        (var ground, noise) = HasRunAway ? default : Roughness.At(model.Centre, archive, random);
        bool isSmooth = ground == Ground.Smooth && !errors.HaveLevelledOff;
        if (!isSmooth || !Best.IsFeasible || ClearlyImproves(model.Centre, Best))
        {
            double radius = errors.ResolutionWith(RestartVariationInNoises * noise) ?? FirstRadius;
            DescendThroughNoise(radius);
            Evolve(ground is Ground.Noisy or Ground.Level ? radius / Math.Sqrt(Dimension) : 0);
        }

        if (HasRunAway || LevelsOff(first))
        {
            return Verdict.Unbounded;
        }

        if (!archive.All.TakeLast(FailuresToStall).Any(trial => trial.IsDefined))
        {
            return Verdict.Stalled;
        }

        bool isLevel = archive.All.Where(trial => trial.IsDefined).All(trial => trial.Objective == Best.Objective);
        return isLevel && ground == Ground.Level ? Verdict.Plateau : Verdict.Optimal;
    }

    /// <summary>The best of the first point and two steps along each axis; or null if none nearby works.</summary>
    private Trial? FindStart(double[] first)
    {
        List<double[]> points = [first];
        foreach (var (i, axis) in box.Axes.Index())
        {
            double ahead = first[i] + FirstRadius <= axis.Upper ? FirstRadius : -FirstRadius;
            bool hasRoomBehind = axis.Admit(first[i] - ahead) == first[i] - ahead;
            points.Add(Moved(first, ahead, UnitVector(i, Dimension)));
            points.Add(Moved(first, hasRoomBehind ? -ahead : 2 * ahead, UnitVector(i, Dimension)));
        }

        archive.Evaluate(points);
        for (int round = 1; archive.Best is null && round <= RoundsToFindStart; round++)
        {
            archive.Evaluate([.. points.Select(_ => Moved(first, round * FirstRadius, random.Normals(Dimension)))]);
        }

        return archive.Best;
    }

    private double[] Moved(double[] point, double length, double[] direction) =>
        archive.Admit([.. point.Zip(direction, (x, along) => x + (length * along))]);

    /// <summary>A batch that the user has set is filled. Otherwise a round has only what the model needs.</summary>
    private ModelSearch Descend(double radius)
    {
        model.Add(archive.All);
        var search = new ModelSearch(archive, model, radius, random) { Noise = noise, FillsRounds = box.Batch > 1 };
        while (!HasRunAway && search.Propose(box.Batch ?? (Dimension + 1)) is { Count: > 0 } points)
        {
            search.Learn(archive.Evaluate(points));
        }

        return search;
    }

    private void DescendThroughNoise(double radius)
    {
        bool isGaining = noise > 0;
        while (isGaining && !HasRunAway)
        {
            var before = Best;
            Descend(radius);
            isGaining = ClearlyImproves(before, Best);
        }
    }

    /// <summary>
    /// The first run has the shape and the penalties that the models have learnt. Those may be what held them up, so
    /// the last word goes to a plain one. Each further run has a larger population, which stalls less easily.
    /// </summary>
    private void Evolve(double stepSize)
    {
        int population = Math.Max(CmaWeights.DefaultPopulation(Dimension), box.Batch ?? 0);
        var basis = model.Frame.Basis / model.Frame.Reach;
        double[] shape = basis.TransposeAndMultiply(basis).ToRowMajorArray();
        var shaped = new CmaDistribution(Math.Max(stepSize * model.Frame.Reach, LeastStepSize), shape, population);
        RunToEnd(shaped, Best.IsFeasible ? trial => (0, model.Merit(trial)) : trial => trial.Rank);

        Trial before;
        do
        {
            // A few values may have made the noise look far smaller than it is, and each chance gain would then count.
            noise = HasRunAway ? noise : Math.Max(noise, Roughness.At(Best, archive, random).Noise);
            before = Best;
            int grown = (int)(population * (noise > 0 ? PopulationGrowthInNoise : PopulationGrowth));
            population = Math.Max(population, Math.Min(grown, LargestPopulation));
            var plain = CmaDistribution.Round(Math.Max(stepSize, LeastStepSize), Dimension, population);
            RunToEnd(plain, trial => trial.Rank);
        } while (!HasRunAway && (ClearlyImproves(before, Best) || before.IsFeasible != Best.IsFeasible));
    }

    private void RunToEnd(CmaDistribution distribution, Func<Trial, (double, double)> rankOf)
    {
        var search = new CmaSearch(archive, Best.At, distribution, random)
        {
            Tolerance = (ClearGainInNoises * noise) + (LevelShareOfClearFall * ClearFall),
            RankOf = rankOf,
        };
        while (!search.HasEnded && !HasRunAway)
        {
            search.Learn(archive.Evaluate(search.Propose(distribution.Population)));
        }
    }

    /// <summary>
    /// Whether it has travelled far towards an end without a bound, and as far again is no worse. The objective has
    /// then only flattened out.
    /// </summary>
    private bool LevelsOff(double[] first)
    {
        var end = Best;
        double[] travel = [.. Difference(end.At, first).Zip(box.Axes, IfFarAndOpen)];
        if (!end.IsFeasible || InfinityNorm(travel) == 0)
        {
            return false;
        }

        var beyond = archive.Evaluate([Moved(end.At, 1, travel)])[0];
        return beyond.IsFeasible && !ClearlyImproves(beyond, end);

        static double IfFarAndOpen(double move, SearchAxis axis)
        {
            double boundAhead = move > 0 ? axis.Upper : axis.Lower;
            return Math.Abs(move) > FarTravel && double.IsInfinity(boundAhead) ? move : 0;
        }
    }

    /// <summary>By the merit, a point gains nothing from missing an equation by as much as it may.</summary>
    private bool ClearlyImproves(Trial before, Trial after) =>
        after.IsFeasible
            ? model.Merit(before) - model.Merit(after) > (ClearGainInNoises * noise) + ClearFall
            : after.Violation < before.Violation / 2;
}

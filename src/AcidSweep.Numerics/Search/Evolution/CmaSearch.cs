using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// One run of CMA-ES. It goes by ranks alone, so kinks, steps and failures do not mislead it. A discrete variable keeps
/// a spread that still reaches its neighbours, after R. Hamano, S. Saito, M. Nomura and S. Shirakawa, "CMA-ES with
/// margin" (2022).
/// </summary>
internal sealed class CmaSearch : IProposer
{
    /// <summary>The least deviation of a discrete variable, over its spacing.</summary>
    private const double LeastSpread = 0.22;

    /// <summary>It ends after these level generations, and as many more as take these trials a variable.</summary>
    private const int LevelGenerations = 2;
    private const double LevelTrialsPerVariable = 3;

    /// <summary>The same for the generations over which it must make progress.</summary>
    private const int StagnantGenerations = 15;
    private const double StagnantTrialsPerVariable = 30;

    /// <summary>Violations that agree to this share will not fall to zero.</summary>
    private const double LevelShareOfViolation = 1e-4;

    private readonly Archive archive;
    private readonly RandomStream random;
    private readonly CmaDistribution distribution;
    private readonly int population;
    private readonly double[] mean;
    private readonly List<double[]> steps = [];
    private readonly List<Trial> generation = [];

    /// <summary>The rank of the trial a quarter of the way down each generation.</summary>
    private readonly List<(double Violation, double Objective)> quartiles = [];
    private int levelGenerations;

    public CmaSearch(Archive archive, double[] start, CmaDistribution distribution, RandomStream random)
    {
        this.archive = archive;
        this.distribution = distribution;
        this.random = random;
        population = distribution.Population;
        mean = Copy(start);
    }

    /// <summary>It ends when the values of its generations differ by no more than this.</summary>
    public double Tolerance { get; init; }

    /// <summary>What it ranks trials by. Lower is better.</summary>
    public Func<Trial, (double Violation, double Objective)> RankOf { get; init; } = trial => trial.Rank;

    public bool HasEnded { get; private set; }

    public bool IsMidGeneration => steps.Count > 0;

    /// <summary>How far the median of the last generation was above its best.</summary>
    public double RecentRange { get; private set; } = double.PositiveInfinity;

    /// <summary>The best of its own trials.</summary>
    public Trial? Best { get; private set; }

    /// <summary>The largest deviation of a continuous variable.</summary>
    public double Spread =>
        Enumerable.Range(0, mean.Length).Max(i => archive.Axes[i].IsContinuous ? distribution.Deviation(i) : 0);

    public List<double[]> Propose(int count)
    {
        List<double[]> points = [];
        while (!HasEnded && points.Count < count && steps.Count < population)
        {
            double[] step = distribution.Sample(random);
            double[] point = [.. mean.Select((centre, i) => centre + (Stretch(i) * distribution.StepSize * step[i]))];
            double[] inside = [.. point.Select((x, i) => Math.Clamp(x, archive.Axes[i].Lower, archive.Axes[i].Upper))];
            bool wasMoved = !inside.AsSpan().SequenceEqual(point);
            steps.Add(wasMoved ? distribution.Clip(StepTo(inside)) : step);
            points.Add(archive.Admit(inside));
        }

        return points;
    }

    public void Learn(IReadOnlyList<Trial> trials)
    {
        generation.AddRange(trials);
        if (generation.Count < population)
        {
            return;
        }

        int[] order = [.. Enumerable.Range(0, population).OrderBy(k => RankOf(generation[k]))];
        double[] stretches = [.. mean.Select((_, i) => Stretch(i))];
        double[] move = distribution.Update([.. order.Select(k => steps[k])]);
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] += stretches[i] * move[i];
        }

        Trial[] ranked = [.. order.Select(k => generation[k])];
        Best = ranked[0].Beats(Best) ? ranked[0] : Best;
        RecentRange = ranked[population / 2].Objective - ranked[0].Objective;
        quartiles.Add(RankOf(ranked[population / 4]));
        levelGenerations = AreLevel(ranked[0], ranked[population / 2]) ? levelGenerations + 1 : 0;
        HasEnded = IsNarrow() || distribution.IsDegenerate || StaysLevel() || HasStagnated();
        steps.Clear();
        generation.Clear();
    }

    private bool IsNarrow() => Spread < SearchAxis.FinestStep && archive.Axes.Any(axis => axis.IsContinuous);

    private bool StaysLevel() => levelGenerations > LevelGenerations + GenerationsOf(LevelTrialsPerVariable);

    private double GenerationsOf(double trialsPerVariable) => trialsPerVariable * mean.Length / population;

    /// <summary>The factor that keeps a discrete variable's spread from falling below its least.</summary>
    private double Stretch(int i) =>
        Math.Max(1, LeastSpread * archive.Axes[i].Spacing(mean[i]) / distribution.Deviation(i));

    private double[] StepTo(double[] point) =>
        [.. point.Select((position, i) => (position - mean[i]) / (Stretch(i) * distribution.StepSize))];

    private bool AreLevel(Trial best, Trial median)
    {
        var (first, second) = (RankOf(best), RankOf(median));
        double tolerance = Tolerance + (Trial.Rounding * Math.Abs(first.Objective));
        if (first.Violation == second.Violation)
        {
            return second.Objective - first.Objective <= tolerance;
        }

        return second.Violation <= (1 + LevelShareOfViolation) * first.Violation;
    }

    /// <summary>Whether the latest generations are no better than as many before them.</summary>
    private bool HasStagnated()
    {
        int span = StagnantGenerations + (int)GenerationsOf(StagnantTrialsPerVariable);
        if (quartiles.Count < 2 * span)
        {
            return false;
        }

        var earlier = quartiles[^(2 * span)..^span].Order().ElementAt(span / 2);
        var later = quartiles[^span..].Order().ElementAt(span / 2);
        return later.CompareTo(earlier) >= 0;
    }
}

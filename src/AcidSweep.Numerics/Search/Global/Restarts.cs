namespace AcidSweep.Numerics;

/// <summary>
/// Runs one <see cref="CmaSearch"/> after another, each with twice the population, which sees past more local optima.
/// See A. Auger and N. Hansen, "A restart CMA evolution strategy with increasing population size" (2005). They start
/// in turn among the best trials and anywhere.
/// </summary>
internal sealed class Restarts(Archive archive, int batch, RandomStream random) : IProposer
{
    /// <summary>The first population is at least this share of a batch, about what it gets of a round.</summary>
    private const double FirstShareOfBatch = 0.4;
    private const int LargestPopulation = 4096;

    /// <summary>A start among the best trials is the mean of so many, from cells of this width.</summary>
    private const int TrialsInStart = 6;
    private const double CellWidth = 0.05;
    private const double StepSizeAmongBest = 0.05;

    /// <summary>Any other start keeps this share of the box from its bounds.</summary>
    private const double Margin = 0.1;
    private const double StepSizeAnywhere = 0.2;

    /// <summary>Below this spread, a run is given up if it lags by so many times the range of its values.</summary>
    private const double SpreadToJudge = 0.01;
    private const double HopelessLagInRanges = 30;

    private int population = Math.Max(
        CmaWeights.DefaultPopulation(archive.Axes.Length),
        (int)(FirstShareOfBatch * batch)
    );
    private CmaSearch? run;
    private int runs;

    public List<double[]> Propose(int count)
    {
        if (run is null || run.HasEnded || IsHopeless(run))
        {
            run = Begin();
            runs++;
            population = Math.Max(population, Math.Min(2 * population, LargestPopulation));
        }

        return run.Propose(count);
    }

    public void Learn(IReadOnlyList<Trial> trials) => run?.Learn(trials);

    private bool IsHopeless(CmaSearch search) =>
        search is { IsMidGeneration: false, Best: { IsFeasible: true } own, Spread: < SpreadToJudge }
        && own.Objective - archive.Best!.Objective > HopelessLagInRanges * search.RecentRange;

    private CmaSearch Begin()
    {
        bool isAmongBest = runs % 2 == 0 && archive.Best is not null;
        double[] start = isAmongBest
            ? MeanOfBest()
            : [.. archive.Axes.Select(axis => axis.At(double.Lerp(Margin, 1 - Margin, random.Uniform())))];
        double stepSize = isAmongBest ? StepSizeAmongBest : StepSizeAnywhere;
        return new(archive, start, CmaDistribution.Round(stepSize, start.Length, population), random);
    }

    private double[] MeanOfBest()
    {
        Trial[] best = [.. archive.OnePerCell(archive.All.OrderBy(trial => trial.Rank), CellWidth).Take(TrialsInStart)];
        return [.. archive.Axes.Select((axis, i) => axis.IsChoice ? best[0].At[i] : best.Average(one => one.At[i]))];
    }
}

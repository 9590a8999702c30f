namespace AcidSweep.Numerics;

/// <summary>
/// Proposes the minima of <see cref="TrendFit"/>s to many trials. They see the bowl beneath ripples and noise, and how
/// integers must move together. Compare N. Hansen, "A global surrogate assisted CMA-ES" (2019).
/// </summary>
internal sealed class Trend(Archive archive) : IProposer
{
    /// <summary>A fit is repeated only once the trials have grown by this factor, which bounds the work.</summary>
    private const double GrowthBetweenFits = 1.02;

    private const int MostFitsPerRound = 3;

    /// <summary>A minimum so near one of the latest is not worth an evaluation.</summary>
    private const double LeastDistance = 1e-7;

    /// <summary>Cross terms need so many trials a term, and are too slow to fit beyond so many variables.</summary>
    private const double LeastTrialsPerTerm = 1.1;
    private const int MostVariablesWithCrossTerms = 24;

    /// <summary>The trials for a fit near the best one, and for one of the whole box.</summary>
    private const double NearTrialsPerTerm = 1.5;
    private const int WideTrialsPerTerm = 6;
    private const int WideSpareTrials = 200;
    private const int WideTrialsWithoutCrossTerms = 3000;

    /// <summary>It is not known at which scale a landscape is a bowl, so these take turns.</summary>
    private static readonly View[] Views =
    [
        new(CellWidth: 0.1, IsWide: true, MayHaveCrossTerms: false),
        new(CellWidth: 0.03, IsWide: false, MayHaveCrossTerms: true),
        new(CellWidth: 0.1, IsWide: true, MayHaveCrossTerms: true),
        new(CellWidth: 0.003, IsWide: false, MayHaveCrossTerms: true),
    ];

    private readonly int ordered = archive.Axes.Count(axis => !axis.IsChoice);
    private readonly Workspace workspace = new();
    private double[][] latest = [];
    private int fits;
    private int trialsAtLastFit;

    public List<double[]> Propose(int count)
    {
        if (ordered == 0 || archive.Best is not { } best || archive.Count < GrowthBetweenFits * trialsAtLastFit)
        {
            return [];
        }

        trialsAtLastFit = archive.Count;
        var minima = Enumerable.Range(0, Math.Min(count, MostFitsPerRound)).Select(_ => NextMinimum(best));
        List<double[]> points = [];
        foreach (double[] minimum in minima.OfType<double[]>())
        {
            // Fits that are exact agree, but for their rounding.
            bool isRepeat = latest.Any(other =>
                archive.SquaredDistance(other, minimum) < LeastDistance * LeastDistance
            );
            if (!isRepeat)
            {
                points.Add(minimum);
                latest = [.. latest.TakeLast(Views.Length), minimum];
            }
        }

        return points;
    }

    public void Learn(IReadOnlyList<Trial> trials) { }

    private double[]? NextMinimum(Trial best)
    {
        var view = Views[fits % Views.Length];
        fits++;
        var spread = archive.OnePerCell(archive.All.Where(trial => trial.IsDefined), view.CellWidth);
        Trial[] nearestFirst = [.. spread.OrderBy(trial => archive.SquaredDistance(trial.At, best.At))];

        // A plane, and two more trials for any curvature.
        if (nearestFirst.Length < ordered + 3)
        {
            return null;
        }

        int allTerms = (ordered + 1) * (ordered + 2) / 2;
        bool hasCrossTerms =
            view.MayHaveCrossTerms
            && nearestFirst.Length >= LeastTrialsPerTerm * allTerms
            && ordered <= MostVariablesWithCrossTerms;
        int terms = hasCrossTerms ? allTerms : (2 * ordered) + 1;
        int wide = hasCrossTerms ? (WideTrialsPerTerm * terms) + WideSpareTrials : WideTrialsWithoutCrossTerms;
        Trial[] fitted = [.. nearestFirst.Take(view.IsWide ? wide : (int)(NearTrialsPerTerm * terms))];
        return new TrendFit(archive, best, fitted, hasCrossTerms).Minimum(workspace);
    }

    /// <summary>Which trials a fit takes, one from each cell, and which terms it has.</summary>
    private sealed record View(double CellWidth, bool IsWide, bool MayHaveCrossTerms);
}

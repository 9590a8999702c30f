namespace AcidSweep.Numerics;

/// <summary>
/// Moves a few variables of the best trial at random. While evaluations are few, it makes many such candidates and
/// proposes those that a <see cref="RankSurrogate"/> expects most of, or that are far from all trials. See R. G. Regis
/// and C. A. Shoemaker, "Combining radial basis function surrogates and dynamic coordinate search in high-dimensional
/// expensive black-box optimization" (2013).
/// </summary>
internal sealed class Perturbation(Archive archive, RandomStream random) : IProposer
{
    /// <summary>A surrogate through more trials than this takes longer to fit than most are to evaluate.</summary>
    private const int MostTrialsForSurrogate = 400;

    private const int CandidatesPerPlace = 60;

    /// <summary>A candidate so near a trial is left to the polishing.</summary>
    private const double LeastDistance = 1e-3;

    /// <summary>The shares of the candidates that are drawn from the whole box, and that move one variable.</summary>
    private const double ShareAnywhere = 0.1;
    private const double ShareOfSingleMoves = 0.15;

    /// <summary>Without a surrogate to choose among them, a move of many variables hardly ever gains.</summary>
    private const double LateShareOfSingleMoves = 0.9;

    /// <summary>The deviations of the moves are spread evenly in the logarithm, from this over this ratio.</summary>
    private const double LargestDeviation = 0.35;
    private const double RatioOfDeviations = 20;

    /// <summary>The weight of the surrogate's value against the distance, in turn.</summary>
    private static readonly double[] Greed = [0.95, 0.5, 0.8, 1];

    private readonly Workspace workspace = new();
    private RankSurrogate? surrogate;
    private int proposals;

    public List<double[]> Propose(int count)
    {
        if (archive.Count >= MostTrialsForSurrogate || archive.Best is null)
        {
            return [.. Enumerable.Range(0, count).Select(_ => Draw(LateShareOfSingleMoves))];
        }

        surrogate ??= new(archive, workspace);
        var drawn = Enumerable.Range(0, CandidatesPerPlace * count).Select(_ => Draw(ShareOfSingleMoves));
        List<Candidate> candidates = [.. drawn.Where(point => !archive.Contains(point)).Select(Score)];
        List<double[]> points = [];
        while (points.Count < count && candidates.Count > 0)
        {
            points.Add(TakeMostPromising(candidates));
        }

        return points;
    }

    public void Learn(IReadOnlyList<Trial> trials) => surrogate = null;

    private Candidate Score(double[] point) =>
        new(point, surrogate!.At(point, out double distance)) { Distance = distance };

    private double[] TakeMostPromising(List<Candidate> candidates)
    {
        double greed = Greed[proposals % Greed.Length];
        proposals++;

        // Each criterion is weighed over its range. Multiplying by the other's range spares a division by zero.
        double valueWeight = greed * candidates.Max(each => each.Distance);
        double distanceWeight = (1 - greed) * (candidates.Max(each => each.Value) - candidates.Min(each => each.Value));
        double[] chosen = candidates
            .MinBy(each => (valueWeight * each.Value) - (distanceWeight * each.Distance))!
            .Point;
        foreach (var other in candidates)
        {
            other.Distance = Math.Min(other.Distance, Math.Sqrt(archive.SquaredDistance(other.Point, chosen)));
        }

        candidates.RemoveAll(each => each.Distance <= LeastDistance);
        return chosen;
    }

    private double[] Draw(double shareOfSingleMoves)
    {
        if (archive.Best is not { } best || random.Uniform() < ShareAnywhere)
        {
            return archive.Anywhere(random);
        }

        double[] point = [.. best.At];
        int moves = random.Uniform() < shareOfSingleMoves ? 1 : 1 + random.Below(point.Length);
        double deviation = LargestDeviation / Math.Pow(RatioOfDeviations, random.Uniform());
        foreach (double normal in random.Normals(moves))
        {
            int i = random.Below(point.Length);
            var axis = archive.Axes[i];
            double step = Math.CopySign(Math.Max(deviation * Math.Abs(normal), axis.Spacing(point[i])), normal);
            point[i] = axis.Admit(axis.IsChoice ? axis.At(random.Uniform()) : point[i] + step);
        }

        return point;
    }

    private sealed record Candidate(double[] Point, double Value)
    {
        /// <summary>From the nearest point that was evaluated or chosen.</summary>
        public double Distance { get; set; }
    }
}

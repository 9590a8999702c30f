namespace AcidSweep.Numerics;

/// <summary>All trials of a search. No point is evaluated twice.</summary>
internal sealed class Archive(IBlackBox box)
{
    private readonly Dictionary<double[], Trial> byPoint = new(SamePoint.Comparer);
    private readonly List<Trial> all = [];

    /// <summary>The size of each function among the first trials, so that no constraint's unit decides.</summary>
    private double[]? sizes;

    public IBlackBox Box => box;

    public SearchAxis[] Axes { get; } = box.Axes;

    public int Count => byPoint.Count;

    /// <summary>The trials, in order.</summary>
    public IReadOnlyList<Trial> All => all;

    public Trial? Best { get; private set; }

    public bool Contains(double[] point) => byPoint.ContainsKey(point);

    public Trial TrialAt(double[] point) => byPoint[point];

    /// <summary>The nearest point that can be evaluated.</summary>
    public double[] Admit(double[] point) => [.. point.Select((position, i) => Axes[i].Admit(position))];

    /// <summary>A point that is drawn evenly from the box, which must be finite.</summary>
    public double[] Anywhere(RandomStream random) => Admit([.. Axes.Select(axis => axis.At(random.Uniform()))]);

    /// <summary>The square of a distance. Any two choices are as far apart as half of a range.</summary>
    public double SquaredDistance(double[] one, double[] other)
    {
        const double BetweenChoices = 0.5;
        double sum = 0;
        for (int i = 0; i < one.Length; i++)
        {
            double gap = Axes[i].IsChoice && one[i] != other[i] ? BetweenChoices : one[i] - other[i];
            sum += gap * gap;
        }

        return sum;
    }

    /// <summary>The first of some trials in each cell of a grid, so that no crowd outweighs the others.</summary>
    public IEnumerable<Trial> OnePerCell(IEnumerable<Trial> trials, double cellWidth)
    {
        return trials.DistinctBy(CellOf, SamePoint.Comparer);

        double[] CellOf(Trial trial) =>
            [.. trial.At.Select((x, i) => Axes[i].Spacing(x) >= cellWidth ? x : Math.Floor(x / cellWidth))];
    }

    /// <summary>The trials of some admitted points. Those that are new are evaluated, in one round.</summary>
    public Trial[] Evaluate(IReadOnlyList<double[]> points)
    {
        double[][] fresh = [.. points.Where(point => !Contains(point)).Distinct(SamePoint.Comparer)];
        var responses = box.Evaluate(fresh);
        sizes ??= SizesOf([.. responses.Select(response => response.Values).OfType<double[]>()]);
        foreach (var (point, response) in fresh.Zip(responses))
        {
            var trial = new Trial(point, response.Values, ViolationOf(response));
            byPoint[point] = trial;
            Best = trial.Beats(Best) ? trial : Best;
            all.Add(trial);
        }

        return [.. points.Select(TrialAt)];
    }

    private static double[]? SizesOf(double[][] values)
    {
        return values.Length == 0 ? null : [.. values[0].Select((_, function) => SizeOf(function))];

        double SizeOf(int function)
        {
            double largest = values.Max(each => Math.Abs(each[function]));
            return largest > 0 ? largest : 1;
        }
    }

    private double ViolationOf(Response response)
    {
        if (response.Values is not { } values)
        {
            return double.PositiveInfinity;
        }

        double shortfall = Enumerable.Range(1, values.Length - 1).Sum(j => Math.Max(-values[j], 0) / sizes![j]);
        return response.IsFeasible ? 0 : Math.Max(shortfall, double.Epsilon);
    }
}

namespace AcidSweep.Studies;

/// <summary>A goal at one point of a study, as one start of a search by values alone sees it.</summary>
internal sealed class ModelBlackBox(SearchSite site, SearchVariable[] variables, IModelCalls calls) : IBlackBox
{
    /// <summary>The positions among the variables of those that have an axis.</summary>
    private readonly int[] moving = [.. Enumerable.Range(0, variables.Length).Where(i => !variables[i].IsFixed)];

    public SearchAxis[] Axes => field ??= [.. moving.Select(i => variables[i].Axis)];

    public int? Batch => site.Settings.Batch;

    /// <summary>The best of this start's evaluations.</summary>
    public Evaluation? Best { get; private set; }

    /// <summary>Its position.</summary>
    public double[] BestAt { get; private set; } = [];

    public double[] StartingPoint(int start) =>
        [.. moving.Select(i => start == 0 ? variables[i].Start : variables[i].Spread(site.FractionOfStart(start, i)))];

    public bool IsEquation(int constraint) => site.Goal.Owners[constraint].Relation == Relation.Equal;

    public Response[] Evaluate(IReadOnlyList<double[]> points)
    {
        site.Point.Stop.ThrowIfCancellationRequested();
        var evaluations = points.Count == 0 ? [] : calls.Call([.. points.Select(InputAt)]);
        foreach (var (point, evaluation) in points.Zip(evaluations).Where(pair => pair.Second.Beats(Best)))
        {
            Best = evaluation;
            BestAt = point;
        }

        return Array.ConvertAll(evaluations, evaluation => evaluation.Response);
    }

    private CallInput InputAt(double[] point)
    {
        double[] values = Array.ConvertAll(variables, variable => variable.ValueAt(variable.Start));
        foreach (var (i, position) in moving.Zip(point))
        {
            values[i] = variables[i].ValueAt(position);
        }

        return new(values, Stretches: []);
    }
}

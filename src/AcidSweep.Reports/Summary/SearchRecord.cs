namespace AcidSweep.Reports;

/// <summary>The evaluations of one model at one point, in their order.</summary>
internal sealed class SearchRecord
{
    /// <summary>Only the first so many that were stored are drawn, which bounds the memory.</summary>
    public const int MostEvaluations = 200_000;

    private readonly RowBuffer rows;
    private readonly int[] order;

    private SearchRecord(SearchEvaluations description, RowBuffer rows, IEnumerable<int> positions)
    {
        this.rows = rows;
        double[] numbers = rows.NumbersOf(description.Table.Own(EvaluationShape.Number)!);
        order = [.. positions.OrderBy(row => numbers[row])];
        Counts = [.. order.Select(row => numbers[row] + 1)];
        Objectives = rows.NumbersOf(description.Objective, order);
        IsFeasible = description.Table.Own(EvaluationShape.Feasible) is { } flag
            ? [.. rows.NumbersOf(flag, order).Select(value => value == 1)]
            : Array.ConvertAll(Objectives, double.IsFinite);

        var feasible = Enumerable.Range(0, order.Length).Where(i => IsFeasible[i]);
        BestFirst = [.. feasible.OrderBy(i => description.Least ? Objectives[i] : -Objectives[i])];
    }

    /// <summary>The position of its point among those that are drawn.</summary>
    public required int Point { get; init; }

    /// <summary>What tells its point from the others.</summary>
    public required string Label { get; init; }

    public required string? Model { get; init; }

    /// <summary>How many evaluations had been made with each.</summary>
    public double[] Counts { get; }

    /// <summary>NaN where one has failed.</summary>
    public double[] Objectives { get; }

    public bool[] IsFeasible { get; }

    /// <summary>The positions of those that are feasible.</summary>
    public int[] BestFirst { get; }

    public bool IsCutShort => rows.Count >= MostEvaluations;

    /// <summary>Those of a few points, finished or not, and the number of points that have any evaluations.</summary>
    public static (SearchRecord[] Records, long Points) Read(SearchEvaluations description, RunView view)
    {
        SortedSet<long> begun = [];
        foreach (var group in view.Run.Groups(description.Table with { Columns = [] }))
        {
            begun.UnionWith(group.Indices.ToArray());
        }

        long[] all = [.. begun];
        long[] points = Array.ConvertAll(Thinning.Spread(all.Length, GridView.LargestFamily), position =>
            all[position]
        );
        var model = description.Table.Own(EvaluationShape.Model);
        var records =
            from point in view.Run.RowsOf(description.Table, points, MostEvaluations).Index()
            let labels = model is null ? new string?[point.Item.Count] : point.Item.TextsOf(model)
            from ofModel in Enumerable.Range(0, labels.Length).GroupBy(row => labels[row])
            orderby point.Index, ofModel.Key
            select new SearchRecord(description, point.Item, ofModel)
            {
                Point = point.Index,
                Label = view.Describe(point.Item),
                Model = ofModel.Key,
            };
        return ([.. records], all.Length);
    }

    public TypedValue[] ValuesOf(Column column)
    {
        int position = rows.Schema.Find(column.Name);
        return Array.ConvertAll(order, row => rows.ValueAt(row, position));
    }
}

using AcidSweep.Numerics;

namespace AcidSweep.Reports;

/// <summary>
/// One pass over a table with one row a point, for all that a plan wants of it. A grid is averaged into the bins of its
/// <see cref="GridView"/>; a design is thinned. Either way memory does not grow with the rows, and no failure in a
/// drawn slice is hidden.
/// </summary>
internal sealed class Survey
{
    /// <summary>Of a design's axes, only the first few get scatter plots.</summary>
    private const int MostScatteredAxes = 4;

    /// <summary>A design is thinned to about this many good points.</summary>
    private const int MostScattered = 3_000;

    /// <summary>Its failures are thinned apart from those, so that a few still show, to this share as many.</summary>
    private const int GoodPointsPerFailure = 4;
    private const int MostBest = 10;

    /// <summary>So many points have their replicates summed up in a table.</summary>
    private const int MostSummaries = 40;

    private readonly TableSchema table;
    private readonly bool[] isText;
    private readonly int replicates;

    /// <summary>The points of a design that are kept, and those that are summed up, by their numbers.</summary>
    private readonly SortedDictionary<long, Bin> scattered = [];
    private readonly Dictionary<long, Bin> summaries = [];

    /// <summary>The labels along each axis of categories.</summary>
    private readonly Dictionary<string, string[]> categories = [];

    /// <summary>The best rows so far, with the worst of them first out. Of equal ones, the earlier is better.</summary>
    private readonly PriorityQueue<long, (double Score, long Earliness)> best = new();

    public Survey(RunView view, ReportPlan plan)
    {
        View = view;
        Grid = new(view.Shape);
        var designFirst = Grid.Axes.OrderBy(axis => !axis.Scattered);
        Axes = [.. Grid.Scattered ? designFirst.Take(MostScatteredAxes) : Grid.Axes];
        var ranking = plan.Excerpt as BestRows;
        Column[] wanted =
        [
            .. Axes.Select(axis => view.Main.Named(axis.Name)),
            .. plan.Figures.SelectMany(ColumnsOf),
            ranking?.Value ?? TableSchema.Status,
            TableSchema.Status,
        ];
        table = view.Main with { Columns = [.. wanted.DistinctBy(column => column.Name)] };
        isText =
        [
            .. table.Columns.Select(column =>
                column.Type == ColumnType.Text || Axes.Any(axis => axis.Categorical && axis.Name == column.Name)
            ),
        ];
        replicates = view.Shape.Replicates;
        foreach (long point in replicates > 1 ? Thinning.Spread(view.Shape.Points / replicates, MostSummaries) : [])
        {
            summaries[point] = new(table, isText);
        }

        Slices = [.. Enumerable.Range(0, Grid.SlicesDrawn).Select(_ => new Bin?[Grid.Width, Grid.Height])];
        foreach (var rows in view.Run.Groups(table))
        {
            Scan(rows, ranking);
        }

        foreach (var axis in Axes.Where(axis => axis.Categorical))
        {
            PlaceCategories(axis);
        }
    }

    public RunView View { get; }

    public GridView Grid { get; }

    /// <summary>The axes whose values the bins have.</summary>
    public AxisShape[] Axes { get; }

    /// <summary>A grid's bins, by slice and then across and up. One without rows is null.</summary>
    public Bin?[][,] Slices { get; }

    /// <summary>A design's points, thinned.</summary>
    public IReadOnlyCollection<Bin> Points => scattered.Values;

    /// <summary>Some points with all of their replicates, in order.</summary>
    public IEnumerable<Bin> Summaries => summaries.Values.Where(bin => bin.OkRows > 0 || bin.Failed);

    /// <summary>The indices of the best rows, the best first.</summary>
    public long[] Best =>
        [.. best.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];

    private IEnumerable<Bin> DrawnBins => Slices.SelectMany(slice => slice.OfType<Bin>()).Concat(Points);

    /// <summary>An axis is logarithmic where the study's range is, if its values are positive.</summary>
    public Scale ScaleOf(AxisShape axis)
    {
        var column = View.Main.Named(axis.Name);
        return new(Captions.Label(column), axis.Log && DrawnBins.All(bin => bin.Mean(axis.Name) > 0))
        {
            Whole = column.Type == ColumnType.Integer,
            Categories = categories.GetValueOrDefault(axis.Name),
        };
    }

    private static IEnumerable<Column> ColumnsOf(FigureDescription figure) =>
        figure switch
        {
            ValuesOverAxes values => values.Drawn,
            ClassMap { Boundary: { } line } map => [map.Class, line.Ahead, line.Behind],
            ClassMap map => [map.Class],
            _ => [],
        };

    private void Scan(RowBuffer rows, BestRows? ranking)
    {
        var statuses = rows.Texts(table.Find(TableSchema.Status.Name));
        var scores = ranking is null ? [] : rows.Numbers(table.Find(ranking.Value.Name));
        for (int row = 0; row < rows.Count; row++)
        {
            long index = rows.Indices[row];
            bool ok = statuses[row] == Outcome.OkName;
            if (ok && ranking is not null && !double.IsNaN(scores[row]))
            {
                Rank(index, ranking.Least ? -scores[row] : scores[row]);
            }

            var bin = Grid.Scattered ? KeepPoint(index, ok) : BinOf(index);
            bin?.Add(rows, row, ok);
            if (replicates > 1)
            {
                summaries.GetValueOrDefault(index / replicates)?.Add(rows, row, ok);
            }
        }
    }

    /// <summary>A list keeps the study's order. A design has none, and is sorted by name.</summary>
    private void PlaceCategories(AxisShape axis)
    {
        var byText = DrawnBins.GroupBy(bin => bin.Text(axis.Name));
        var ordered = axis.Scattered
            ? byText.OrderBy(category => category.Key, StringComparer.Ordinal)
            : byText.OrderBy(category => category.Min(bin => GridView.PositionOn(axis, bin.Index)));
        List<string> labels = [];
        foreach (var category in ordered)
        {
            category.ToList().ForEach(bin => bin.Place(axis, labels.Count));
            labels.Add(Captions.Category(category.Key));
        }

        categories[axis.Name] = [.. labels];
    }

    private void Rank(long index, double score)
    {
        best.Enqueue(index, (score, -index));
        if (best.Count > MostBest)
        {
            best.Dequeue();
        }
    }

    /// <summary>Keeps a point by a hash of its index, so that the choice does not depend on the rows' order.</summary>
    private Bin? KeepPoint(long index, bool ok)
    {
        var run = View.Run;
        long competitors = ok ? run.Done - run.Failed : GoodPointsPerFailure * run.Failed;
        long point = index / replicates;
        bool chosen = RandomStream.ToUnit(RandomStream.Key(0, point)) * competitors / replicates <= MostScattered;

        // A run that goes on may have more rows than were counted.
        if (chosen && scattered.Count < 2 * MostScattered && !scattered.ContainsKey(point))
        {
            scattered[point] = new(table, isText);
        }

        return chosen ? scattered.GetValueOrDefault(point) : null;
    }

    private Bin? BinOf(long index)
    {
        if (Grid.Locate(index) is not var (slice, across, up))
        {
            return null;
        }

        Slices[slice][across, up] ??= new(table, isText);
        return Slices[slice][across, up];
    }
}

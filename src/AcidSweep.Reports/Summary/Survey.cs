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

    private readonly TableSchema table;

    /// <summary>The best rows so far, with the worst of them first out. Of equal ones, the earlier is better.</summary>
    private readonly PriorityQueue<long, (double Score, long Earliness)> best = new();

    public Survey(RunView view, ReportPlan plan)
    {
        View = view;
        Grid = new(view.Shape);
        var designFirst = view.Shape.Axes.OrderBy(axis => !axis.Scattered);
        Axes = [.. Grid.Scattered ? designFirst.Take(MostScatteredAxes) : view.Shape.Axes];
        var ranking = plan.Excerpt as BestRows;
        Column[] wanted =
        [
            .. Axes.Select(axis => view.Main.Named(axis.Name)),
            .. plan.Figures.SelectMany(ColumnsOf),
            ranking?.Value ?? TableSchema.Status,
            TableSchema.Status,
        ];
        table = view.Main with { Columns = [.. wanted.DistinctBy(column => column.Name)] };
        Slices = [.. Enumerable.Range(0, Grid.SlicesDrawn).Select(_ => new Bin?[Grid.Width, Grid.Height])];
        foreach (var rows in view.Run.Groups(table))
        {
            Scan(rows, ranking);
        }
    }

    public RunView View { get; }

    public GridView Grid { get; }

    /// <summary>The axes whose values the bins have.</summary>
    public AxisShape[] Axes { get; }

    /// <summary>A grid's bins, by slice and then across and up. One without rows is null.</summary>
    public Bin?[][,] Slices { get; }

    /// <summary>A design's points, thinned.</summary>
    public List<Bin> Points { get; } = [];

    /// <summary>The indices of the best rows, the best first.</summary>
    public long[] Best =>
        [.. best.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];

    /// <summary>An axis is logarithmic where the study's range is, if its values are positive.</summary>
    public Scale ScaleOf(AxisShape axis)
    {
        var bins = Slices.SelectMany(slice => slice.OfType<Bin>()).Concat(Points);
        return new(Captions.Label(View.Main.Named(axis.Name)), axis.Log && bins.All(bin => bin.Mean(axis.Name) > 0));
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
        }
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
        bool chosen = RandomStream.ToUnit(RandomStream.Key(0, index)) * competitors <= MostScattered;

        // A run that goes on may have more rows than were counted.
        if (!chosen || Points.Count >= 2 * MostScattered)
        {
            return null;
        }

        Points.Add(new(table));
        return Points[^1];
    }

    private Bin? BinOf(long index)
    {
        if (Grid.Locate(index) is not var (slice, across, up))
        {
            return null;
        }

        Slices[slice][across, up] ??= new(table);
        return Slices[slice][across, up];
    }
}

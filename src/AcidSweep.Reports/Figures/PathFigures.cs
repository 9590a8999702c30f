using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Figures along paths in time, for each of a few points.</summary>
internal static class PathFigures
{
    private const int MostPoints = 4;
    private const int MostRowsOfPoint = 50_000;

    /// <summary>More values than this would blur together, where each has its own dot.</summary>
    private const int MostDots = 400;
    private const int MostPaths = 30;
    private const double OtherPathsOpacity = 0.35;

    private const float DotSize = 4;

    public static IEnumerable<Figure> Counts(RunningCounts description, RunView view)
    {
        var (series, noun) = description;
        foreach (var point in PointsOf(view, further: null))
        {
            int[][] paths = SplitPaths(point.Rows, series);
            string which =
                paths.Length == 1
                    ? "The count of the first path that has"
                    : $"The counts of the first {paths.Length} paths that have";
            var y = new Scale($"{noun}s so far") { Whole = true };
            var figure = new Figure("counts", point.Caption($"{which} {noun}s"), new(Captions.Label(series.Time)), y);

            // The first path goes last, so that it lies on top.
            var faint = new Stroke(Style.Colour(0).WithAlpha(OtherPathsOpacity), Width: Style.Hairline);
            foreach (int[] path in paths.Skip(1))
            {
                DrawStaircase(figure, point.Rows.NumbersOf(series.Time, path), "", faint);
            }

            DrawStaircase(figure, point.Rows.NumbersOf(series.Time, paths[0]), "first path", new(Colors.Black));
            yield return figure;
        }
    }

    public static IEnumerable<Figure> Values(ValuesAlongPath description, RunView view) =>
        PointsOf(view, description.Trace?.Table).Select(point => Values(description, point));

    public static IEnumerable<Figure> Portraits(PhasePortrait portrait, RunView view)
    {
        foreach (var point in PointsOf(view, portrait.Table))
        {
            var x = new Scale(Captions.Label(portrait.X));
            var y = new Scale(Captions.Label(portrait.Y));
            var figure = new Figure(portrait.Name, point.Caption(portrait.Caption), x, y);
            var dots = point.Further!.NumbersOf(portrait.X).Zip(point.Further!.NumbersOf(portrait.Y));
            figure.Markers(dots, "", Style.Colour(0), DotSize);
            yield return figure;
        }
    }

    private static Figure Values(ValuesAlongPath description, PointRows point)
    {
        int[] firstPath = SplitPaths(point.Rows, description.Rows)[0];
        bool traced = point.Further is { Count: > 0 };
        var series = traced ? description.Trace! : description.Rows;
        var rows = traced ? point.Further! : point.Rows;
        int[] shown = traced ? RowsOnSamePath(point, description, firstPath[0]) : [.. firstPath.Take(MostDots)];

        string when =
            shown.Length == 1
                ? $"the first {description.Noun}"
                : $"each of the first {Plural.Of(shown.Length, description.Noun)}";
        string subject = traced ? description.Subject : $"{description.Subject} just before {when}";
        string caption = point.Caption(
            series.Path is null ? subject : $"{subject} on the first {series.Path.Quantity}"
        );
        var y = new Scale(Captions.Label(series.Values[0], description.Label));
        var figure = new Figure(description.Name, caption, new(Captions.Label(series.Time)), y);

        // Columns of one quantity differ by their models alone.
        bool oneQuantity = series.Values.DistinctBy(column => column.Quantity).Count() == 1;
        double[] times = rows.NumbersOf(series.Time, shown);
        foreach (var (number, column) in series.Values.Take(GridView.LargestFamily).Index())
        {
            var stroke = new Stroke(Style.Colour(number), Width: Style.Thin) { Dotted = !traced, Exact = true };
            figure.Line(times, rows.NumbersOf(column, shown), oneQuantity ? column.Model ?? "" : column.Name, stroke);
        }

        var values = series.Values.SelectMany(column => rows.NumbersOf(column, shown));
        var ticks = point.Rows.NumbersOf(description.Rows.Time, firstPath).Where(time => time <= times.LastOrDefault());
        figure.TicksBelow(ticks, values, $"{description.Noun}s");
        return figure;
    }

    /// <summary>
    /// The traced rows of a main row's path. A path may be traced and yet have no row in the main table.
    /// </summary>
    private static int[] RowsOnSamePath(PointRows point, ValuesAlongPath description, int mainRow)
    {
        string path = PathNames(point.Rows, description.Rows)[mainRow];
        string[] traced = PathNames(point.Further!, description.Trace!);
        return [.. Enumerable.Range(0, traced.Length).Where(row => traced[row] == path)];
    }

    private static void DrawStaircase(Figure figure, double[] times, string label, Stroke stroke)
    {
        List<double> xs = [0];
        List<double> counts = [0];
        foreach (var (before, time) in times.Index())
        {
            xs.AddRange(time, time);
            counts.AddRange(before, before + 1);
        }

        figure.Line([.. xs], [.. counts], label, stroke);
    }

    private static string[] PathNames(RowBuffer rows, TimeSeries series)
    {
        int column = series.Path is null ? -1 : rows.Schema.Find(series.Path.Name);
        return
        [
            .. Enumerable.Range(0, rows.Count).Select(row => column < 0 ? "" : rows.ValueAt(row, column).ToString()),
        ];
    }

    /// <summary>The rows of each of the first paths.</summary>
    private static int[][] SplitPaths(RowBuffer rows, TimeSeries series)
    {
        string[] names = PathNames(rows, series);
        var paths = Enumerable.Range(0, rows.Count).GroupBy(row => names[row]);
        return [.. paths.Take(MostPaths).Select(path => path.ToArray())];
    }

    private static IEnumerable<PointRows> PointsOf(RunView view, TableSchema? further) =>
        view.PointsWith(further, MostPoints, MostRowsOfPoint);
}

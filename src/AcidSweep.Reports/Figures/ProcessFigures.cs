using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Figures of counting processes: their ACIDs, sample paths and filter traces.</summary>
internal static class ProcessFigures
{
    private const int MostEvents = 400;
    private const int MostPaths = 30;

    public static IEnumerable<Figure> Laws(Subject subject)
    {
        long[] points = subject.SomePoints(Survey.LargestFamily);
        RowBuffer[] laws = [.. subject.Run.RowsOf(subject.Main, points, 100_000).Where(rows => rows.Count > 0)];
        foreach (var values in subject.Shape.Values.GroupBy(value => subject.Split(value).Quantity))
        {
            bool density = values.Key == "pdf";
            var figure = new Figure(
                values.Key,
                (
                    density
                        ? "The ACID's density; the frame may cut off a pole at its edge."
                        : "The ACID's distribution function."
                ) + subject.Selection(points.Length),
                new(subject.Label("intensity", "conditional intensity")),
                new(subject.Label(values.First(), values.Key))
            );
            double right = double.NegativeInfinity,
                top = 0;
            foreach (var (p, rows) in laws.Index())
            {
                foreach (var (m, value) in values.Index())
                {
                    double[] xs = Subject.Cells(rows, "intensity"),
                        ys = Subject.Cells(rows, value),
                        cdf = Subject.Cells(rows, value[..^3] + "cdf");
                    (double[] order, bool ok) = ([.. xs], rows.Texts(rows.Schema.Find("status"))[0] == "ok");
                    Array.Sort(order, cdf);
                    Array.Sort(xs, ys);
                    string label = string.Join(
                        ", ",
                        new[] { subject.Split(value).Model, subject.Describe(rows), ok ? "" : "not ok" }.Where(part =>
                            part.Length > 0
                        )
                    );
                    figure.Line(
                        xs,
                        ys,
                        label,
                        Figure.Colour(laws.Length > 1 ? p : m),
                        values.Count() > 1 ? m : p,
                        marked: xs.Length <= 12
                    );

                    // The frame leaves out the far tail, and the height of a pole, which holds little area.
                    right = xs.Where((_, i) => i == 0 || cdf[i - 1] < 0.999).Where(double.IsFinite).Append(right).Max();
                    top = Math.Max(top, density ? Height(xs, ys) : 1);
                }
            }

            double left = laws.SelectMany(rows => Subject.Cells(rows, "intensity"))
                    .Where(double.IsFinite)
                    .DefaultIfEmpty()
                    .Min(),
                margin = 0.03 * (right - left);
            figure.Frame = margin > 0 && top > 0 ? new(left - margin, right + margin, -0.03 * top, 1.05 * top) : null;
            yield return figure;
        }
    }

    public static IEnumerable<Figure> Paths(Subject subject)
    {
        long[] points = subject.SomePoints(4);
        var (run, simulated) = (subject.Run, subject.Shape.Kind == "simulate");
        var traces = subject.Shape.Tables.Count > 1 ? run.RowsOf(subject.Shape.Tables[1], points, 20_000) : null;
        foreach (var (p, events) in run.RowsOf(subject.Main, points, 50_000).Index().Where(pair => pair.Item.Count > 0))
        {
            string where =
                (subject.Describe(events) is { Length: > 0 } values ? $", at {values}." : ".")
                + subject.Selection(points.Length);
            var paths = Split(events, simulated);
            if (simulated)
            {
                yield return Counts(subject, events, paths, where);
            }

            var trace = traces?[p] is { Count: > 0 } traced ? traced : null;
            int[] shown = trace is null
                ? paths[0][..Math.Min(paths[0].Length, MostEvents)]
                : Split(trace, simulated)[0];
            double[] times = Pick(trace ?? events, "time", shown);
            foreach (var columns in subject.Shape.Values.GroupBy(value => subject.Split(value).Quantity == "intensity"))
            {
                string what = columns.Key ? "conditional intensity" : "probability";
                var figure = new Figure(
                    columns.Key ? "intensity" : "states",
                    $"The filter's {what}{(trace is null ? $" just before each of the first {shown.Length} events" : "")}{(simulated ? " on the first path" : "")}{where}",
                    new(subject.Label("time")),
                    new(subject.Label(columns.First(), what))
                );
                foreach (var (m, column) in columns.Take(Survey.LargestFamily).Index())
                {
                    figure.Line(
                        times,
                        Pick(trace ?? events, column, shown),
                        columns.Key ? subject.Split(column).Model : column,
                        Figure.Colour(m),
                        width: 1.5f,
                        marked: trace is null,
                        thinned: false
                    );
                }

                double floor = columns
                    .SelectMany(column => Pick(trace ?? events, column, shown))
                    .Where(double.IsFinite)
                    .DefaultIfEmpty()
                    is var all
                    ? all.Min() - (0.06 * (all.Max() - all.Min()))
                    : 0;
                figure.Markers(
                    Pick(events, "time", paths[0]).Where(time => time <= times[^1]).Select(time => (time, floor)),
                    "events",
                    Colors.Black,
                    MarkerShape.VerticalBar,
                    10
                );
                yield return figure;
                if (!columns.Key && trace is not null && columns.ToArray() is [_, var first, var second])
                {
                    var plane = new Figure(
                        "posterior",
                        $"The posterior of the three states, at the trace's times{where}",
                        new(first),
                        new(second)
                    );
                    plane.Markers(
                        Pick(trace, first, shown).Zip(Pick(trace, second, shown)),
                        "",
                        Figure.Colour(0),
                        size: 4
                    );
                    yield return plane;
                }
            }
        }
    }

    /// <summary>The peak of a density, or if that is a narrow pole, a few times the height that it has over most of its width.</summary>
    private static double Height(double[] xs, double[] ys)
    {
        var pieces = xs.Zip(xs.Skip(1), ys)
            .Where(piece => piece.Third > 0)
            .OrderByDescending(piece => piece.Third)
            .ToArray();
        double width =
            0.02
            * pieces.Where(piece => piece.Third * (xs[^1] - xs[0]) > 0.01).Sum(piece => piece.Second - piece.First);
        return pieces.Length == 0
            ? 0
            : Math.Min(pieces[0].Third, 1.5 * pieces.First(piece => (width -= piece.Second - piece.First) <= 0).Third);
    }

    private static int[][] Split(RowBuffer rows, bool simulated)
    {
        double[] paths = simulated ? Subject.Cells(rows, "path") : new double[rows.Count];
        return
        [
            .. Enumerable
                .Range(0, rows.Count)
                .GroupBy(row => paths[row])
                .Take(MostPaths)
                .Select(path => path.ToArray()),
        ];
    }

    private static double[] Pick(RowBuffer rows, string column, int[] chosen) =>
        Array.ConvertAll(chosen, row => rows.Numbers(rows.Schema.Find(column))[row]);

    private static Figure Counts(Subject subject, RowBuffer events, int[][] paths, string where)
    {
        var figure = new Figure(
            "counts",
            $"The counts of the first {paths.Length} paths that have events{where}",
            new(subject.Label("time")),
            new("events so far")
        );
        foreach (var (i, path) in paths.Index().Reverse())
        {
            double[] times = Pick(events, "time", path);
            figure.Line(
                [0, .. times.SelectMany(time => new[] { time, time })],
                [.. Enumerable.Range(0, (2 * times.Length) + 1).Select(k => (double)(k / 2))],
                i == 0 ? "first path" : "",
                i == 0 ? Colors.Black : Figure.Colour(0).WithAlpha(0.35),
                width: i == 0 ? 2 : 1
            );
        }

        return figure;
    }
}

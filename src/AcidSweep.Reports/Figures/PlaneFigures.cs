using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Nullclines over the direction of the gradient.</summary>
internal static class PlaneFigures
{
    private const int MostPlanes = 6;

    public static IEnumerable<Figure> Draw(Subject subject)
    {
        var (x, y) = (subject.Shape.Variables[0], subject.Shape.Variables[1]);
        long[] points = subject.SomePoints(MostPlanes);
        foreach (
            var (curves, field) in subject
                .Run.RowsOf(subject.Main, points, 50_000)
                .Zip(subject.Run.RowsOf(subject.Shape.Tables[1], points, 1_000))
                .Where(pair => pair.Second.Count > 0)
        )
        {
            string where = subject.Describe(curves) is { Length: > 0 } values ? $", at {values}" : "";
            var figure = new Figure(
                "nullclines",
                $"Nullclines of {subject.Shape.Values[0]}{where}. Arrows show the direction in which it rises.{subject.Selection(points.Length)}",
                new(subject.Label(x.Name), x.Log),
                new(subject.Label(y.Name), y.Log)
            );
            Arrows(
                figure,
                Subject.Cells(field, x.Name),
                Subject.Cells(field, y.Name),
                Subject.Cells(field, "d_" + x.Name),
                Subject.Cells(field, "d_" + y.Name)
            );
            double[] xs = Subject.Cells(curves, x.Name),
                ys = Subject.Cells(curves, y.Name),
                branches = Subject.Cells(curves, "branch"),
                marked = Subject.Cells(curves, "marked");
            string?[] wrt = [.. curves.Texts(curves.Schema.Find("wrt"))],
                status = [.. curves.Texts(curves.Schema.Find("status"))];
            var rows = Enumerable.Range(0, curves.Count).ToArray();
            foreach (var branch in rows.GroupBy(row => branches[row]).Take(200))
            {
                string? name = wrt[branch.First()];
                int series = wrt.Distinct().ToList().IndexOf(name);
                figure.Line(
                    [.. branch.Select(row => xs[row])],
                    [.. branch.Select(row => ys[row])],
                    $"{(name is null ? subject.Shape.Values[0] : "d_" + name)} = 0",
                    Figure.Colour(series),
                    series,
                    3
                );
            }

            figure.Markers(
                rows.Where(row => marked[row] == 1).Select(row => (xs[row], ys[row])),
                "marked",
                Colors.Black,
                size: 10
            );
            figure.Failures(rows.Where(row => status[row] != "ok").Select(row => (xs[row], ys[row])));
            yield return figure;
        }
    }

    /// <summary>Arrows of one length, at right angles to the contours as they would be drawn in a square frame.</summary>
    private static void Arrows(Figure figure, double[] xs, double[] ys, double[] dx, double[] dy)
    {
        double[] us = Array.ConvertAll(xs, figure.X.Map),
            vs = Array.ConvertAll(ys, figure.Y.Map);
        double cells = Math.Sqrt(xs.Length),
            wide = (us.Max() - us.Min()) / (cells - 1),
            high = (vs.Max() - vs.Min()) / (cells - 1);
        List<double> alongX = [],
            alongY = [];
        for (int i = 0; i < xs.Length; i++)
        {
            double angle = Math.Atan2(
                dy[i] * high * (figure.Y.Log ? ys[i] : 1),
                dx[i] * wide * (figure.X.Log ? xs[i] : 1)
            );
            foreach (
                var (turn, length) in dx[i] == 0 && dy[i] == 0
                    ? []
                    : new[]
                    {
                        (0, -0.35),
                        (0, 0.35),
                        (double.NaN, 0),
                        (0.9, 0.17),
                        (0, 0.35),
                        (-0.9, 0.17),
                        (double.NaN, 0),
                    }
            )
            {
                alongX.Add(Unmap(figure.X, us[i] + (wide * length * Math.Cos(angle + turn))));
                alongY.Add(Unmap(figure.Y, vs[i] + (high * length * Math.Sin(angle + turn))));
            }
        }

        figure.Line([.. alongX], [.. alongY], "", Color.FromHex("#909090"), width: 1, thinned: false);
        figure.Frame = new(us.Min() - (wide / 2), us.Max() + (wide / 2), vs.Min() - (high / 2), vs.Max() + (high / 2));
        figure.Plot.HideGrid();

        static double Unmap(Scale scale, double drawn) => scale.Log ? Math.Pow(10, drawn) : drawn;
    }
}

using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Figures that show how well models fit their data, for the first and the last point.</summary>
internal static class FitFigures
{
    public const int MostPoints = 2;

    /// <summary>
    /// A uniform sample of n is farther from the diagonal than 1.358/(√n + 0.12 + 0.11/√n) in 5% of cases (Stephens,
    /// 1970).
    /// </summary>
    private const double CriticalDistance = 1.358;
    private const double RootOffset = 0.12;
    private const double RootCorrection = 0.11;

    /// <summary>Estimates that span this factor get a log axis.</summary>
    private const double RatioOfLogAxis = 5;
    private const float EstimateSize = 5;

    public static IEnumerable<Figure> Curves(CurvesWithTicks description, RunView view)
    {
        var curves = description.Curves;
        foreach (var point in view.PointsWith(curves.Table, MostPoints, mostRows: 1))
        {
            var rows = point.Further!;
            var figure = new Figure(
                description.Name,
                point.Caption(description.Caption),
                new(Captions.Label(curves.X)),
                new(Captions.Label(curves.Y))
            );
            var byModel = DrawCurves(figure, curves, rows);
            double[] ticked = rows.NumbersOf(description.Ticked);
            int[] tickedRows = [.. byModel.Take(1).SelectMany(own => own).Where(row => ticked[row] == 1)];
            figure.TicksBelow(rows.NumbersOf(curves.X, tickedRows), rows.NumbersOf(curves.Y), $"{description.Noun}s");
            yield return figure;
        }
    }

    public static IEnumerable<Figure> Uniformity(UniformityPlot plot, RunView view)
    {
        foreach (
            var point in view.PointsWith(plot.Quantiles.Table, MostPoints, mostRows: 1)
                .Where(point => point.Further!.Count > 0)
        )
        {
            double size = plot.Sizes.Select(column => point.Rows.NumbersOf(column)[0]).First(double.IsFinite);
            double reach = CriticalDistance / (Math.Sqrt(size) + RootOffset + (RootCorrection / Math.Sqrt(size)));
            string band = Invariant(
                $" A curve that leaves the band is rejected at 5% (Kolmogorov-Smirnov, n = {size:n0})."
            );

            // A large sample's band is too thin to see about a diagonal, so the diagonal is laid flat.
            var figure = new Figure(
                plot.Name,
                point.Caption(plot.Caption) + band,
                new("quantile of the uniform law"),
                new("observed quantile, less that")
            );
            figure.Line([0, 1], [0, 0], "", new(Style.Arrow, Width: Style.Hairline));
            figure.Line(
                [0, 1, double.NaN, 0, 1],
                [reach, reach, double.NaN, -reach, -reach],
                "95% band",
                new(Colors.Black, Pattern: 1, Width: Style.Thin)
            );
            DrawCurves(figure, plot.Quantiles, point.Further!, shown: (x, y) => y - x);
            yield return figure;
        }
    }

    public static IEnumerable<Figure> Intervals(Estimates estimates, RunView view) =>
        view.PointsWith(further: null, MostPoints, mostRows: 1).Select(point => Intervals(estimates, point));

    private static Figure Intervals(Estimates estimates, PointRows point)
    {
        List<string> names = [];
        List<(double X, double Y, double Reach)> withErrors = [];
        List<(double X, double Y)> without = [];
        foreach (var (estimate, error) in estimates.Pairs.Where(pair => pair.Value.Type == ColumnType.Number))
        {
            double value = point.Rows.NumbersOf(estimate)[0];
            double reach = Estimates.IntervalInErrors * point.Rows.NumbersOf(error)[0];
            if (double.IsNaN(reach))
            {
                without.Add((names.Count, value));
            }
            else
            {
                withErrors.Add((names.Count, value, reach));
            }

            names.Add(estimate.Name);
        }

        var lowerEnds = withErrors.Select(one => one.Y - one.Reach).Concat(without.Select(one => one.Y));
        double[] heights = [.. lowerEnds.Where(double.IsFinite).DefaultIfEmpty()];
        var y = new Scale("estimate", Log: heights.Min() > 0 && heights.Max() > RatioOfLogAxis * heights.Min());
        string caption = point.Caption("The estimates, with 95% intervals of 1.96 standard errors");
        var figure = new Figure("estimates", caption, new("") { Categories = names }, y);
        figure.Bars(withErrors, Colors.Black);
        figure.Markers(withErrors.Select(one => (one.X, one.Y)), "", Style.Colour(0), EstimateSize);
        figure.Markers(without, "no standard error", Style.Failure, 2 * EstimateSize, MarkerShape.OpenCircle);
        return figure;
    }

    /// <summary>Draws each model's curve, and returns its rows.</summary>
    private static int[][] DrawCurves(
        Figure figure,
        ModelCurves curves,
        RowBuffer rows,
        Func<double, double, double>? shown = null
    )
    {
        string?[] labels = curves.Model is null ? new string?[rows.Count] : rows.TextsOf(curves.Model);
        int[][] byModel = [.. Enumerable.Range(0, rows.Count).GroupBy(row => labels[row]).Select(own => own.ToArray())];
        foreach (var (number, own) in byModel.Index())
        {
            double[] xs = rows.NumbersOf(curves.X, own);
            double[] ys = [.. xs.Zip(rows.NumbersOf(curves.Y, own), shown ?? ((_, y) => y))];
            figure.Line(xs, ys, labels[own[0]] ?? "", new(Style.Colour(number), Width: Style.Thin) { Exact = true });
        }

        return byModel;
    }
}

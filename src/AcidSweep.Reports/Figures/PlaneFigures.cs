using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Curves in a plane over the direction of a gradient, for each of a few points.</summary>
internal static class PlaneFigures
{
    private const int MostPlanes = 6;
    private const int MostRowsOfPoint = 50_000;
    private const int MostArrows = 1_000;
    private const int MostCurves = 200;
    private const float MarkSize = 10;

    // An arrow, in cells of the grid around its centre: where its tip is, and where its barbs end.
    private const double TipDistance = 0.35;
    private const double BarbDistance = 0.17;
    private const double BarbAngle = 0.9;

    public static IEnumerable<Figure> Draw(PlaneCurves plane, RunView view)
    {
        long[] points = view.SomePoints(MostPlanes);
        var curves = view.Run.RowsOf(view.Main, points, MostRowsOfPoint);
        var fields = view.Run.RowsOf(plane.Field.Table, points, MostArrows);
        foreach (var (rows, field) in curves.Zip(fields).Where(pair => pair.Second.Count > 0))
        {
            string caption =
                Captions.Sentence(plane.Caption, view.Describe(rows))
                + " Arrows show the direction in which it rises."
                + view.Selection(points.Length);
            var figure = new Figure(plane.Name, caption, ScaleOf(plane.X), ScaleOf(plane.Y));
            DrawArrows(figure, plane.Field, field);
            DrawCurves(figure, plane, rows);
            yield return figure;
        }
    }

    private static Scale ScaleOf(FigureAxis side) => new(Captions.Label(side.Column), side.Log);

    private static void DrawCurves(Figure figure, PlaneCurves plane, RowBuffer rows)
    {
        double[] xs = rows.NumbersOf(plane.X.Column);
        double[] ys = rows.NumbersOf(plane.Y.Column);
        double[] numbers = rows.NumbersOf(plane.Curves.Curve);
        double[] marked = rows.NumbersOf(plane.Curves.Marked);
        string?[] familyOfRow = rows.TextsOf(plane.Curves.Family);
        List<string?> families = [.. familyOfRow.Distinct()];
        var all = Enumerable.Range(0, rows.Count);
        foreach (var curve in all.GroupBy(row => numbers[row]).Take(MostCurves))
        {
            string? family = familyOfRow[curve.First()];
            int series = families.IndexOf(family);
            figure.Line(
                [.. curve.Select(row => xs[row])],
                [.. curve.Select(row => ys[row])],
                plane.Curves.LabelOfFamily(family),
                new(Style.Colour(series), series, Style.Thick)
            );
        }

        figure.Markers(all.Where(row => marked[row] == 1).Select(Position), "marked", Colors.Black, MarkSize);
        figure.Failures(all.Where(row => !rows.IsOk(row)).Select(Position));

        (double, double) Position(int row) => (xs[row], ys[row]);
    }

    /// <summary>
    /// Arrows of one length, at right angles to the contours as they would be drawn in a square frame.
    /// </summary>
    private static void DrawArrows(Figure figure, GradientField field, RowBuffer rows)
    {
        double[] xs = rows.NumbersOf(field.X);
        double[] ys = rows.NumbersOf(field.Y);
        double[] slopesX = rows.NumbersOf(field.SlopeX);
        double[] slopesY = rows.NumbersOf(field.SlopeY);
        double[] drawnXs = Array.ConvertAll(xs, figure.X.Map);
        double[] drawnYs = Array.ConvertAll(ys, figure.Y.Map);
        double gaps = Math.Sqrt(rows.Count) - 1;
        double cellWidth = (drawnXs.Max() - drawnXs.Min()) / gaps;
        double cellHeight = (drawnYs.Max() - drawnYs.Min()) / gaps;

        List<Coordinates> vertices = [];
        for (int i = 0; i < rows.Count; i++)
        {
            // What the function rises by across one cell.
            double riseX = slopesX[i] * cellWidth * (figure.X.Log ? xs[i] : 1);
            double riseY = slopesY[i] * cellHeight * (figure.Y.Log ? ys[i] : 1);
            if (riseX != 0 || riseY != 0)
            {
                vertices.AddRange(Arrow(new(drawnXs[i], drawnYs[i]), Math.Atan2(riseY, riseX), cellWidth, cellHeight));
            }
        }

        figure.DrawnLine([.. vertices], "", new(Style.Arrow, Width: Style.Hairline));
        figure.Frame = new(
            drawnXs.Min() - (cellWidth / 2),
            drawnXs.Max() + (cellWidth / 2),
            drawnYs.Min() - (cellHeight / 2),
            drawnYs.Max() + (cellHeight / 2)
        );
        figure.Plot.HideGrid();
    }

    /// <summary>The shaft and then the head, each followed by a gap.</summary>
    private static Coordinates[] Arrow(Coordinates centre, double angle, double cellWidth, double cellHeight)
    {
        var tip = At(angle, TipDistance);
        var tail = At(angle, -TipDistance);
        var leftBarb = At(angle + BarbAngle, BarbDistance);
        var rightBarb = At(angle - BarbAngle, BarbDistance);
        return [tail, tip, Coordinates.NaN, leftBarb, tip, rightBarb, Coordinates.NaN];

        Coordinates At(double direction, double distance) =>
            new(
                centre.X + (cellWidth * distance * Math.Cos(direction)),
                centre.Y + (cellHeight * distance * Math.Sin(direction))
            );
    }
}

using AcidSweep.Numerics;
using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>The best value of a few searches against their evaluations, and where those of the first fell.</summary>
internal static class EvaluationFigures
{
    /// <summary>Values with this ratio, or so many evaluations, get a log axis.</summary>
    private const double LogScaleRatio = 200;

    /// <summary>A variable keeps a linear axis while its median is this share of its largest value.</summary>
    private const double LeastEvenMiddle = 0.05;

    private const int MostPlanes = 4;

    /// <summary>More evaluations than this get smaller dots.</summary>
    private const int Crowd = 300;
    private const float SmallDot = 4;
    private const float LargeDot = 7;
    private const float Ring = 18;

    public static IEnumerable<Figure> Draw(SearchEvaluations description, RunView view)
    {
        var (records, points) = SearchRecord.Read(description, view);
        if (records.Length == 0)
        {
            yield break;
        }

        yield return BestSoFar(description, records, points);

        // Variables that do not matter to a model have no values.
        var first = records[0];
        Side[] sides =
        [
            .. description
                .Variables.Select(axis => SideOf(axis, first))
                .Where(side => side.Places.Any(double.IsFinite)),
        ];
        var objective = new Side(
            description.Objective.Name,
            ScaleOf(description.Objective, first.Objectives),
            first.Objectives
        );
        foreach (var pair in sides.Chunk(2).Take(MostPlanes))
        {
            yield return Plane(description, first, pair[0], pair.Length > 1 ? pair[1] : objective);
        }
    }

    private static Figure BestSoFar(SearchEvaluations description, SearchRecord[] records, long points)
    {
        var stairs = Array.ConvertAll(records, Stairs);
        int shown = records[^1].Point + 1;
        List<string?> models = [.. records.Select(record => record.Model).Distinct()];
        string caption =
            $"The best {description.Objective.Name} so far, against the evaluations."
            + (shown < points ? Invariant($" Shown: {shown:n0} of {points:n0} points.") : "")
            + (
                records.Any(record => record.IsCutShort)
                    ? Invariant($" Only the first {SearchRecord.MostEvaluations:n0} are drawn.")
                    : ""
            );
        var across = new Scale("evaluations", records.Max(record => record.Counts[^1]) > LogScaleRatio)
        {
            Whole = true,
        };
        var figure = new Figure(
            "best",
            caption,
            across,
            ScaleOf(description.Objective, stairs.SelectMany(one => one.Ys))
        );
        foreach (var (record, (xs, ys)) in records.Zip(stairs))
        {
            var stroke = Style.StrokeOf(record.Point, shown, models.IndexOf(record.Model), models.Count);
            figure.Line(xs, ys, NameOf(record), stroke);
            figure.Markers(xs.Zip(ys).TakeLast(1), "", stroke.Colour, LargeDot);
        }

        return figure;
    }

    /// <summary>The corners of the curve of the best so far, which goes on to the last evaluation.</summary>
    private static (double[] Xs, double[] Ys) Stairs(SearchRecord record)
    {
        List<(double X, double Y)> fromTheEnd = [];
        double until = record.Counts[^1];
        foreach (int i in record.BestFirst)
        {
            if (fromTheEnd.Count == 0 || record.Counts[i] < until)
            {
                fromTheEnd.Add((until, record.Objectives[i]));
                until = record.Counts[i];
                fromTheEnd.Add((until, record.Objectives[i]));
            }
        }

        fromTheEnd.Reverse();
        return ([.. fromTheEnd.Select(corner => corner.X)], [.. fromTheEnd.Select(corner => corner.Y)]);
    }

    private static Figure Plane(SearchEvaluations description, SearchRecord record, Side x, Side y)
    {
        string whose = NameOf(record) is { Length: > 0 } name ? $" of {name}" : "";
        string caption =
            $"Where the evaluations{whose} fell in {x.Name} and {y.Name}, "
            + $"by quantile of {description.Objective.Name}. The ring is the best.";
        var figure = new Figure("evaluations", caption, x.Scale, y.Scale);
        float size = record.Counts.Length > Crowd ? SmallDot : LargeDot;
        var others = Enumerable.Range(0, record.Counts.Length).Where(i => !record.IsFeasible[i]).ToLookup(HasFailed);
        figure.Markers(others[false].Select(Position), "infeasible", Style.Arrow, size, MarkerShape.OpenCircle);

        // A failure has no objective to be drawn at, and goes to the bad end of that axis.
        var heights = y.Places.Where(double.IsFinite).DefaultIfEmpty();
        double worst = description.Least ? heights.Max() : heights.Min();
        figure.Failures(others[true].Select(i => (x.Places[i], double.IsNaN(y.Places[i]) ? worst : y.Places[i])));

        // The best are drawn last, on top.
        foreach (var (colour, part) in Quantiles.Of(record.BestFirst).Reverse())
        {
            string range = Quantiles.Label(record.Objectives[part[0]], record.Objectives[part[^1]]);
            figure.Markers(part.Select(Position), $"{description.Objective.Name}: {range}", colour, size);
        }

        figure.Markers(record.BestFirst.Take(1).Select(Position), "", Colors.Black, Ring, MarkerShape.OpenCircle);
        return figure;

        bool HasFailed(int i) => double.IsNaN(record.Objectives[i]);

        (double, double) Position(int i) => (x.Places[i], y.Places[i]);
    }

    private static string NameOf(SearchRecord record) =>
        string.Join(", ", new[] { record.Model, record.Label }.Where(part => !string.IsNullOrEmpty(part)));

    private static Scale ScaleOf(Column column, IEnumerable<double> values, bool wantsLog = false)
    {
        double[] seen = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        bool isLog = seen.Min() > 0 && (wantsLog || seen.Max() > LogScaleRatio * seen.Min());
        return new(Captions.Label(column), isLog) { Whole = column.Type == ColumnType.Integer };
    }

    private static Side SideOf(FigureAxis axis, SearchRecord record)
    {
        var values = record.ValuesOf(axis.Column);
        if (!axis.IsCategorical)
        {
            double[] numbers = Array.ConvertAll(values, value => value.Number);
            var scale = ScaleOf(axis.Column, numbers, axis.Log);

            // An even spread from 0 has a large ratio too, but its middle is not far below its top.
            bool isEven = !axis.Log && SmallAlgebra.Median(numbers) > LeastEvenMiddle * numbers.Max();
            return new(axis.Column.Name, isEven ? scale with { Log = false } : scale, numbers);
        }

        // The dots of a category are spread at random, or the last one drawn would hide the others.
        var present = values.Where(value => !value.IsMissing).Distinct();
        List<TypedValue> categories =
        [
            .. present.OrderBy(value => value.Number).ThenBy(value => value.Text, StringComparer.Ordinal),
        ];
        var spread = new RandomStream((ulong)axis.Column.Name.Sum(letter => letter));
        double[] places = Array.ConvertAll(values, value =>
            value.IsMissing
                ? double.NaN
                : categories.IndexOf(value) + (GridFigures.ShareOfCategory * (spread.Uniform() - 0.5))
        );
        return new(
            axis.Column.Name,
            new(axis.Column.Name) { Categories = [.. categories.Select(Captions.Value)] },
            places
        );
    }

    /// <summary>An axis, and where each evaluation stands on it.</summary>
    private sealed record Side(string Name, Scale Scale, double[] Places);
}

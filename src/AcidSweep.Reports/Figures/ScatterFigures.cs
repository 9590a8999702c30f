using AcidSweep.Numerics;

namespace AcidSweep.Reports;

/// <summary>Figures of a design: a value against each of its first axes, and in colour over the first two.</summary>
internal static class ScatterFigures
{
    /// <summary>More points than this get smaller dots.</summary>
    private const int Crowd = 300;
    private const float SmallDot = 3;
    private const float LargeDot = 7;

    /// <summary>A dot must be this much larger to show a colour.</summary>
    private const float ColouredDotExtra = 2;

    public static IEnumerable<Figure> Draw(Column value, Survey survey)
    {
        Bin[] good = [.. survey.Points.Where(bin => double.IsFinite(bin.Mean(value.Name)))];
        Bin[] failed = [.. survey.Points.Where(bin => bin.Failed)];
        double lowest = good.Select(bin => bin.Mean(value.Name)).DefaultIfEmpty().Min();
        float size = good.Length > Crowd ? SmallDot : LargeDot;
        string selection = survey.View.Selection((long)survey.Points.Count * survey.View.Shape.Replicates);
        foreach (var axis in survey.Axes)
        {
            string caption = $"{value.Name} against {axis.Name}.{GridFigures.OnBars(survey)}{selection}";
            var figure = new Figure(value.Name, caption, survey.ScaleOf(axis), new(Captions.Label(value)));
            figure.Bars(
                good.Select(bin => (PlaceOf(bin, axis), bin.Mean(value.Name), bin.Deviation(value.Name))),
                Style.Colour(0)
            );
            figure.Markers(good.Select(bin => (PlaceOf(bin, axis), bin.Mean(value.Name))), "", Style.Colour(0), size);
            figure.Failures(failed.Select(bin => (PlaceOf(bin, axis), lowest)));
            yield return figure;
        }

        if (survey.Axes is [var x, var y, ..] && good.Length > 0)
        {
            string caption = $"{Captions.Label(value)} over {x.Name} and {y.Name}, by quantile.{selection}";
            var figure = new Figure(value.Name, caption, survey.ScaleOf(x), survey.ScaleOf(y));
            foreach (var (colour, part) in Quantiles.Of([.. good.OrderBy(bin => bin.Mean(value.Name))]))
            {
                string range = Quantiles.Label(part[0].Mean(value.Name), part[^1].Mean(value.Name));
                figure.Markers(part.Select(Position), range, colour, size + ColouredDotExtra);
            }

            figure.Failures(failed.Select(Position));
            yield return figure;

            (double, double) Position(Bin bin) => (PlaceOf(bin, x), PlaceOf(bin, y));
        }
    }

    /// <summary>The dots of a category are spread at random, or the last one drawn would hide the others.</summary>
    private static double PlaceOf(Bin bin, AxisShape axis)
    {
        ulong key = RandomStream.Key((ulong)axis.Name.Sum(letter => letter), bin.Index);
        double offset = axis.Categorical ? GridFigures.ShareOfCategory * (RandomStream.ToUnit(key) - 0.5) : 0;
        return bin.Mean(axis.Name) + offset;
    }
}

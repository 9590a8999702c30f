using ScottPlot.TickGenerators;

namespace AcidSweep.Reports;

/// <summary>A surface in colours, with a bar, and labelled contours at the bar's ticks.</summary>
internal static class HeatMap
{
    private const double ContourOpacity = 0.7;

    public static void Draw(Figure figure, Surface surface, string label)
    {
        double[] finite = [.. surface.Values.Cast<double>().Where(Scale.IsDrawable)];
        if (finite.Length == 0)
        {
            return;
        }

        var scale = new ColourScale(finite);
        var mapped = surface.Select(scale.Map);
        var map = mapped.Paint(figure, scale.Colours, scale.Bottom, scale.Top);

        // Nothing lies between two categories.
        if (figure.X.Categories is null && figure.Y.Categories is null)
        {
            DrawContours(figure, mapped, scale);
        }

        var bar = figure.Plot.Add.ColorBar(map);
        Style.Apply(bar.Axis, label);
        double[] positions = Array.ConvertAll(scale.Levels, scale.Map);
        bar.Axis.TickGenerator = new NumericManual(positions, Array.ConvertAll(scale.Levels, Scale.TickLabel));
    }

    /// <summary>A contour that has no room for its value is left out, since it would say nothing.</summary>
    private static void DrawContours(Figure figure, Surface mapped, ColourScale scale)
    {
        var labels = new ContourLabels(mapped.Extent);
        foreach (double level in scale.Levels)
        {
            var lines = Contours.Of(mapped, scale.Map(level));
            var backdrop = scale.ColourOf(level);
            if (labels.TryPlace(lines, Scale.TickLabel(level), backdrop))
            {
                var ink = Style.InkOn(backdrop).WithAlpha(ContourOpacity);
                figure.DrawnLine(Contours.Joined(lines), "", new Stroke(ink, Width: Style.Hairline));
            }
        }

        // Labels come after all lines, so that none is struck through.
        labels.WriteOn(figure);
    }
}

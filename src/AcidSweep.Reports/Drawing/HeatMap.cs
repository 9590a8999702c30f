using ScottPlot;
using ScottPlot.TickGenerators;

namespace AcidSweep.Reports;

/// <summary>A surface in colours, with a bar, and labelled contours at the bar's ticks.</summary>
internal static class HeatMap
{
    /// <summary>
    /// A sign that reaches less than this share of the largest magnitude is not worth a colour of its own.
    /// </summary>
    private const double NegligibleShare = 1e-3;

    /// <summary>Values that differ by less than this, relatively, differ by rounding.</summary>
    private const double FlatSpread = 1e-12;

    /// <summary>The bar of a flat surface reaches this share of its value to each side.</summary>
    private const double FlatMargin = 0.1;
    private const int MostLevels = 10;

    /// <summary>Black is easier to read than white on a colour brighter than this.</summary>
    private const double BrightLuminance = 0.5;
    private const double ContourOpacity = 0.7;

    public static void Draw(Figure figure, Surface surface, string label)
    {
        double[] finite = [.. surface.Values.Cast<double>().Where(Scale.IsDrawable)];
        if (finite.Length == 0)
        {
            return;
        }

        var (min, max) = RangeOf(finite);
        var colours = ColoursFor(min, max);
        var map = surface.Paint(figure, colours, min, max);
        double[] levels = RoundLevels(min, max);
        var contours = Array.ConvertAll(levels, level => Contours.Of(surface, level));
        var backdrops = Array.ConvertAll(levels, level => colours.GetColor((level - min) / (max - min)));
        for (int i = 0; i < levels.Length; i++)
        {
            var ink = InkOn(backdrops[i]).WithAlpha(ContourOpacity);
            figure.DrawnLine(Contours.Joined(contours[i]), "", new(ink, Width: Style.Hairline));
        }

        // Labels come after all lines, so that none is struck through.
        var labels = new ContourLabels(figure, surface.Extent);
        for (int i = 0; i < levels.Length; i++)
        {
            labels.Add(contours[i], Scale.TickLabel(levels[i]), backdrops[i]);
        }

        var bar = figure.Plot.Add.ColorBar(map);
        Style.Apply(bar.Axis, label);
        bar.Axis.TickGenerator = new NumericManual(levels, Array.ConvertAll(levels, Scale.TickLabel));
    }

    public static Color InkOn(Color backdrop) => backdrop.Luminance > BrightLuminance ? Colors.Black : Colors.White;

    private static (double Min, double Max) RangeOf(double[] values)
    {
        double min = values.Min();
        double max = values.Max();
        double magnitude = Math.Max(-min, max);
        if (max - min > FlatSpread * magnitude)
        {
            return (min, max);
        }

        double margin = magnitude > 0 ? FlatMargin * magnitude : 1;
        return (min - margin, max + margin);
    }

    /// <summary>Values of both signs get a diverging scale, white at 0 and equally steep on both sides.</summary>
    private static IColormap ColoursFor(double min, double max)
    {
        double magnitude = Math.Max(-min, max);
        bool bothSigns = min < -NegligibleShare * magnitude && max > NegligibleShare * magnitude;
        if (!bothSigns)
        {
            return new ScottPlot.Colormaps.Viridis();
        }

        return new PartOf(new ScottPlot.Colormaps.Balance(), (1 + (min / magnitude)) / 2, (1 + (max / magnitude)) / 2);
    }

    /// <summary>The multiples, within a range, of a step that is 1, 2 or 5 times a power of ten.</summary>
    private static double[] RoundLevels(double min, double max)
    {
        double finest = (max - min) / MostLevels;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(finest)));
        double step = decade * Array.Find<double>([1, 2, 5, 10], factor => factor * decade >= finest || factor == 10);
        double first = Math.Ceiling(min / step);
        return [.. Enumerable.Range(0, MostLevels + 1).Select(i => (first + i) * step).Where(level => level <= max)];
    }

    private sealed class PartOf(IColormap whole, double from, double to) : IColormap
    {
        public string Name => whole.Name;

        public Color GetColor(double position) =>
            double.IsNaN(position) ? Colors.Transparent : whole.GetColor(double.Lerp(from, to, position));
    }
}

using AcidSweep.Numerics;
using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>
/// How a map's values become colours, and which of them get contours. It is linear, unless a few cells hold nearly all
/// of the range: then it is asinh(value/unit), which is linear near 0 and logarithmic beyond.
/// </summary>
internal sealed class ColourScale
{
    /// <summary>
    /// A sign that reaches less than this share of the largest magnitude is not worth its own colours.
    /// </summary>
    private const double NegligibleShare = 1e-3;

    /// <summary>Values that differ by less than this, relatively, differ by rounding.</summary>
    private const double FlatSpread = 1e-12;

    /// <summary>The bar of a flat surface reaches this share of its value to each side.</summary>
    private const double FlatMargin = 0.1;
    private const int MostLevels = 10;

    /// <summary>The scale is compressed if the largest magnitude is this many times the median one.</summary>
    private const double PeakRatio = 50;

    /// <summary>It never spans more decades than this, so that its levels have room on the bar.</summary>
    private const int MostDecades = 4;

    /// <summary>The least round value that gets a level on a compressed scale; null on a linear one.</summary>
    private readonly double? unit;

    /// <summary>Fits the scale to finite values.</summary>
    public ColourScale(double[] values)
    {
        var (min, max) = RangeOf(values);
        double largest = Math.Max(-min, max);
        double median = SmallAlgebra.Median(values.Select(Math.Abs));
        if (median > 0 && largest > PeakRatio * median)
        {
            double exponent = Math.Max(Math.Log10(median), Math.Log10(largest) - MostDecades);
            unit = Math.Pow(10, Math.Round(exponent));
        }

        Bottom = Map(min);
        Top = Map(max);
        Levels = [.. RoundValues(min, max).Where(level => level >= min && level <= max)];
        Colours = ColoursBetween(Bottom, Top);
    }

    /// <summary>The least value, mapped.</summary>
    public double Bottom { get; }

    public double Top { get; }

    /// <summary>Round values within the range, rising, and not mapped.</summary>
    public double[] Levels { get; }

    /// <summary>The colours from <see cref="Bottom"/> to <see cref="Top"/>.</summary>
    public IColormap Colours { get; }

    public double Map(double value) => unit is { } linearUpTo ? Math.Asinh(value / linearUpTo) : value;

    public Color ColourOf(double value) => Colours.GetColor((Map(value) - Bottom) / (Top - Bottom));

    private static (double Min, double Max) RangeOf(double[] values)
    {
        double min = values.Min();
        double max = values.Max();
        double largest = Math.Max(-min, max);
        if (max - min > FlatSpread * largest)
        {
            return (min, max);
        }

        double margin = largest > 0 ? FlatMargin * largest : 1;
        return (min - margin, max + margin);
    }

    /// <summary>Values of both signs get a diverging scale, white at 0 and equally steep on both sides.</summary>
    private static IColormap ColoursBetween(double bottom, double top)
    {
        double reach = Math.Max(-bottom, top);
        bool bothSigns = bottom < -NegligibleShare * reach && top > NegligibleShare * reach;
        if (!bothSigns)
        {
            return new ScottPlot.Colormaps.Viridis();
        }

        return new PartOf(new ScottPlot.Colormaps.Balance(), (1 + (bottom / reach)) / 2, (1 + (top / reach)) / 2);
    }

    /// <summary>Powers of ten of both signs, or else multiples of a step that is 1, 2 or 5 times one.</summary>
    private IEnumerable<double> RoundValues(double min, double max)
    {
        if (unit is { } least)
        {
            double[] decades = [.. Enumerable.Range(0, MostDecades + 1).Select(power => least * Math.Pow(10, power))];
            return [.. decades.Select(decade => -decade).Reverse(), 0, .. decades];
        }

        double finest = (max - min) / MostLevels;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(finest)));
        double[] steps = [decade, 2 * decade, 5 * decade];
        double step = steps.FirstOrDefault(candidate => candidate >= finest, 10 * decade);
        double first = Math.Ceiling(min / step);
        return Enumerable.Range(0, MostLevels + 1).Select(i => (first + i) * step);
    }

    private sealed class PartOf(IColormap whole, double from, double to) : IColormap
    {
        public string Name => whole.Name;

        public Color GetColor(double position) =>
            double.IsNaN(position) ? Colors.Transparent : whole.GetColor(double.Lerp(from, to, position));
    }
}

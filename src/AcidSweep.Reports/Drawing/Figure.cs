using System.Globalization;
using System.Text;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace AcidSweep.Reports;

/// <summary>An axis. ScottPlot draws linearly, so a log axis is drawn in its logarithm and labelled with its values.</summary>
internal sealed record Scale(string Label, bool Log = false)
{
    public double Map(double value) =>
        Log ? (value > 0 ? Math.Log10(value) : double.NaN)
        : Math.Abs(value) < 1e300 ? value
        : double.NaN;
}

/// <summary>One plot in the house style: Okabe and Ito's colours, which readers with any colour vision can tell apart, and dashes besides.</summary>
internal sealed class Figure
{
    private const int Width = 760;
    private const int Height = 500;
    private const int MostVertices = 2_000;
    private static readonly Color[] Palette =
    [
        .. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888" }.Select(
            Color.FromHex
        ),
    ];
    private static readonly LinePattern[] Patterns =
    [
        LinePattern.Solid,
        LinePattern.DenselyDashed,
        LinePattern.Dotted,
        LinePattern.Dashed,
    ];
    private readonly HashSet<string> legend = [];

    public Figure(string name, string caption, Scale x, Scale y)
    {
        (Name, Caption, X, Y) = (name, caption, x, y);
        Plot.Grid.MajorLineColor = Color.FromHex("#eeeeee");
        foreach (var (axis, scale) in new (IAxis, Scale)[] { (Plot.Axes.Bottom, x), (Plot.Axes.Left, y) })
        {
            (axis.Label.Text, axis.Label.Bold, axis.Label.FontSize, axis.TickLabelStyle.FontSize) = (
                Clean(scale.Label),
                false,
                16,
                14
            );
        }
    }

    public string Name { get; }

    public string Caption { get; }

    public Scale X { get; }

    public Scale Y { get; }

    public Plot Plot { get; } = new();

    public bool HasData { get; set; }

    /// <summary>The limits, in drawn coordinates, if they are not to follow the data.</summary>
    public AxisLimits? Frame { get; set; }

    /// <summary>A sans-serif font that this machine has; empty if it has no font at all, so that no text can be drawn.</summary>
    public static string Font { get; } =
        SkiaSharp.SKFontManager.Default.FontFamilies.ToArray() is var installed
            ? new[] { "Arial", "Liberation Sans", "Helvetica", "DejaVu Sans", "Noto Sans" }.FirstOrDefault(
                installed.Contains
            ) ?? installed.FirstOrDefault("")
            : "";

    public static Color Colour(int series) => Palette[series % Palette.Length];

    /// <summary>XML cannot hold control characters, even escaped.</summary>
    public static string Clean(string text) =>
        Spelling.Shorten(string.Concat(text.Select(c => char.IsControl(c) || c is '\uFFFE' or '\uFFFF' ? ' ' : c)), 90);

    /// <summary>Ticks whose labels read the same under any locale, and differ from each other however narrow the range.</summary>
    public static NumericAutomatic LinearTicks() =>
        new()
        {
            MinimumTickSpacing = 44,
            LabelFormatter = value =>
                value.ToString(
                    Math.Abs(value) is >= 1e7 or (< 1e-4 and > 0) ? "0.#########e0" : "G11",
                    CultureInfo.InvariantCulture
                ),
        };

    /// <summary>A curve, broken where a value is missing. Few points are marked too.</summary>
    public void Line(
        double[] xs,
        double[] ys,
        string label,
        Color colour,
        int pattern = 0,
        float width = 2,
        bool marked = false,
        bool thinned = true
    )
    {
        long[] kept = Subject.Spread(xs.Length, thinned ? MostVertices : xs.Length);
        var points = Array.ConvertAll(kept, i =>
            new Coordinates(X.Map(xs[i]), Y.Map(ys[i])) is { AreReal: true } point ? point : new(double.NaN, double.NaN)
        );
        if (Array.Exists(points, point => point.AreReal))
        {
            var line = Plot.Add.Scatter(points, colour);
            bool lonely = points
                .Where(
                    (point, i) =>
                        point.AreReal
                        && (i == 0 || !points[i - 1].AreReal)
                        && (i + 1 == points.Length || !points[i + 1].AreReal)
                )
                .Any();
            (line.LineWidth, line.LinePattern, line.MarkerSize, line.LegendText, HasData) = (
                width,
                Patterns[pattern % Patterns.Length],
                0,
                Entry(label),
                true
            );
            Plot.Add.Plottable(new DashReset());
            Markers(marked || lonely ? kept.Select(i => (xs[i], ys[i])) : [], "", colour, size: 6);
        }
    }

    public void Markers(
        IEnumerable<(double X, double Y)> points,
        string label,
        Color colour,
        MarkerShape shape = MarkerShape.FilledCircle,
        float size = 5
    )
    {
        Coordinates[] drawn =
        [
            .. points.Select(point => new Coordinates(X.Map(point.X), Y.Map(point.Y))).Where(point => point.AreReal),
        ];
        if (drawn.Length > 0)
        {
            var markers = Plot.Add.ScatterPoints(
                Array.ConvertAll(Subject.Spread(drawn.Length, 3 * MostVertices), i => drawn[i]),
                colour
            );
            (markers.MarkerShape, markers.MarkerSize, markers.MarkerLineWidth, markers.LegendText, HasData) = (
                shape,
                size,
                1.5f,
                Entry(label),
                true
            );
        }
    }

    public void Failures(IEnumerable<(double X, double Y)> points) =>
        Markers(points, "not ok", Color.FromHex("#C00000"), MarkerShape.Eks, 8);

    /// <summary>A legend entry for an area.</summary>
    public void Key(string label, Color colour) =>
        Plot.Legend.ManualItems.Add(
            new()
            {
                LabelText = Entry(label),
                LabelFontName = Font,
                FillColor = colour,
            }
        );

    public (byte[] Svg, byte[] Png) Render()
    {
        using (Plot)
        {
            Plot.Axes.AutoScale();
            var limits = Frame ?? Plot.Axes.GetLimits();
            Plot.Axes.SetLimits(limits);
            Plot.Axes.Bottom.TickGenerator = X.Log ? LogTicks(limits.Left, limits.Right) : LinearTicks();
            Plot.Axes.Left.TickGenerator = Y.Log ? LogTicks(limits.Bottom, limits.Top) : LinearTicks();
            Plot.Axes.Right.MinimumSize = 24;
            Plot.HideLegend();
            int height = Height;
            if (legend.Count > 0)
            {
                // Outside the frame it hides no data.
                Plot.ShowLegend(Edge.Bottom);
                (Plot.Legend.Orientation, Plot.Legend.FontSize, Plot.Legend.OutlineWidth, Plot.Legend.ShadowColor) = (
                    Orientation.Horizontal,
                    13,
                    0,
                    Colors.Transparent
                );
                height += 40;
            }

            // Skia ends its lists of glyph positions with a comma, which strict viewers reject, and names no fallback font.
            Plot.Font.Set(Font);
            byte[] svg = Encoding.UTF8.GetBytes(
                Plot.GetSvgXml(Width, height)
                    .Replace(", \"", "\"", StringComparison.Ordinal)
                    .Replace(
                        $"font-family=\"{Font}",
                        "font-family=\"Arial, Helvetica, sans-serif, " + Font,
                        StringComparison.Ordinal
                    )
            );
            Plot.ScaleFactor = 2;
            return (svg, Plot.GetImageBytes(2 * Width, 2 * height, ImageFormat.Png));
        }
    }

    private static NumericManual LogTicks(double from, double to)
    {
        var (ticks, span) = (new NumericManual(), to - from);
        for (int decade = (int)Math.Floor(from); decade <= to; decade++)
        {
            for (int digit = 1; digit < (span > 12 ? 2 : 10); digit++)
            {
                if (digit == 1 ? decade % (int)Math.Ceiling(span / 10) == 0 : span < 1 || (span < 2 && digit is 2 or 5))
                {
                    ticks.AddMajor(
                        decade + Math.Log10(digit),
                        Math.Abs(decade) > 3
                            ? Invariant($"{digit}e{decade}")
                            : Subject.Number(digit * Math.Pow(10, decade))
                    );
                }
                else
                {
                    ticks.AddMinor(decade + Math.Log10(digit));
                }
            }
        }

        foreach (double end in span < 0.35 ? (double[])[from + (span / 10), to - (span / 10)] : [])
        {
            ticks.AddMajor(end, Subject.Number(Math.Pow(10, end)));
        }

        return ticks;
    }

    private string Entry(string label) => label.Length > 0 && legend.Add(label) ? Clean(label) : "";

    /// <summary>ScottPlot leaves a line's dashes on its shared paint, and Skia complains of them at every marker in an SVG.</summary>
    private sealed class DashReset : IPlottable
    {
        public bool IsVisible { get; set; } = true;

        public IAxes Axes { get; set; } = new Axes();

        public IEnumerable<LegendItem> LegendItems => [];

        public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

        public void Render(RenderPack rp) => rp.Paint.SKPathEffect = null!;
    }
}

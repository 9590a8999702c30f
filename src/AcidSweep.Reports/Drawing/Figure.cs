using System.Text;
using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>One plot. Its methods take values as the data has them, and map them to its scales.</summary>
internal sealed class Figure
{
    public const int Width = 760;
    public const int Height = 500;
    private const int LegendHeight = 40;
    private const int LegendGap = 14;
    private const int LegendLineGap = 3;

    /// <summary>Room for the half of the last tick's label that overhangs the frame.</summary>
    private const int RightMargin = 24;

    /// <summary>The PNG has this many pixels for each of the SVG's, which is enough for print.</summary>
    private const int PngScale = 2;

    // More than this cannot be seen, and only swells the file.
    private const int MostVertices = 2_000;
    private const int MostMarkers = 6_000;

    /// <summary>Labels of categories are slanted if together they would be longer than the frame is wide.</summary>
    private const int LettersAcross = 64;
    private const float Slant = -40;
    private const float SlantedLetterHeight = 5.2f;

    /// <summary>Room below slanted labels for the axis's own.</summary>
    private const float AxisLabelHeight = 52;

    /// <summary>Ticks stand this share of the values' range below the lowest.</summary>
    private const double TickDrop = 0.06;
    private const float TickSize = 10;

    private const double BarOpacity = 0.6;
    private const float VertexSize = 6;
    private const float FailureSize = 8;

    private readonly HashSet<string> legend = [];

    public Figure(string name, string caption, Scale x, Scale y)
    {
        Name = name;
        Caption = caption;
        X = x;
        Y = y;
        Plot.Grid.MajorLineColor = Style.Grid;
        Style.Apply(Plot.Axes.Bottom, x.Label);
        Style.Apply(Plot.Axes.Left, y.Label);
    }

    public string Name { get; }

    public string Caption { get; }

    public Scale X { get; }

    public Scale Y { get; }

    public Plot Plot { get; } = new();

    public bool HasData { get; set; }

    /// <summary>The limits, in drawn coordinates, if they are not to follow the data.</summary>
    public AxisLimits? Frame { get; set; }

    /// <summary>A curve, broken where a value is missing.</summary>
    public void Line(double[] xs, double[] ys, string label, Stroke stroke)
    {
        long[] kept = Thinning.Spread(xs.Length, stroke.Exact ? xs.Length : MostVertices);
        var vertices = Array.ConvertAll(kept, i => Map(xs[i], ys[i]));
        DrawnLine(vertices, label, stroke);

        // A value between two missing ones makes no line, and would be lost without a dot.
        if (stroke.Dotted || HasLoneVertex(vertices))
        {
            Markers(kept.Select(i => (xs[i], ys[i])), "", stroke.Colour, VertexSize);
        }
    }

    /// <summary>A curve whose vertices are in drawn coordinates already.</summary>
    public void DrawnLine(Coordinates[] vertices, string label, Stroke stroke)
    {
        if (!Array.Exists(vertices, vertex => vertex.AreReal))
        {
            return;
        }

        var line = Plot.Add.Scatter(vertices, stroke.Colour);
        line.LineWidth = stroke.Width;
        line.LinePattern = Style.Pattern(stroke.Pattern);
        line.MarkerSize = 0;
        line.LegendText = NewLegendEntry(label);
        Plot.Add.Plottable(new DashReset());
        HasData = true;
    }

    public void Markers(
        IEnumerable<(double X, double Y)> points,
        string label,
        Color colour,
        float size,
        MarkerShape shape = MarkerShape.FilledCircle
    )
    {
        Coordinates[] drawn = [.. points.Select(point => Map(point.X, point.Y)).Where(point => point.AreReal)];
        if (drawn.Length == 0)
        {
            return;
        }

        var kept = Array.ConvertAll(Thinning.Spread(drawn.Length, MostMarkers), i => drawn[i]);
        var markers = Plot.Add.ScatterPoints(kept, colour);
        markers.MarkerShape = shape;
        markers.MarkerSize = size;
        markers.MarkerLineWidth = Style.Thin;
        markers.LegendText = NewLegendEntry(label);
        HasData = true;
    }

    /// <summary>Upright bars that reach a spread above and below each value.</summary>
    public void Bars(IEnumerable<(double X, double Y, double Spread)> points, Color colour)
    {
        var ends = points.SelectMany(point =>
            new[] { Map(point.X, point.Y - point.Spread), Map(point.X, point.Y + point.Spread), Coordinates.NaN }
        );
        DrawnLine([.. ends], "", new(colour.WithAlpha(BarOpacity), Width: Style.Thin));
    }

    /// <summary>A row of ticks, just below the lowest of some values.</summary>
    public void TicksBelow(IEnumerable<double> places, IEnumerable<double> values, string label)
    {
        double[] heights = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        double floor = heights.Min() - (TickDrop * (heights.Max() - heights.Min()));
        Markers(places.Select(x => (x, floor)), label, Colors.Black, TickSize, MarkerShape.VerticalBar);
    }

    public void Failures(IEnumerable<(double X, double Y)> points) =>
        Markers(points, "not ok", Style.Failure, FailureSize, MarkerShape.Eks);

    /// <summary>A legend entry for an area.</summary>
    public void Key(string label, Color colour) =>
        Plot.Legend.ManualItems.Add(
            new()
            {
                LabelText = NewLegendEntry(label),
                LabelFontName = Style.Font,
                FillColor = colour,
            }
        );

    /// <summary>Draws it, once.</summary>
    public (byte[] Svg, byte[] Png) Render()
    {
        using (new FinalizerPause())
        using (Plot)
        {
            SetUpAxes();
            SetUpLegend();
            Plot.Font.Set(Style.Font);
            int height = legend.Count > 0 ? Height + LegendHeight : Height;
            byte[] svg = Encoding.UTF8.GetBytes(Portable(Plot.GetSvgXml(Width, height)));
            Plot.ScaleFactor = PngScale;
            return (svg, Plot.GetImageBytes(PngScale * Width, PngScale * height, ImageFormat.Png));
        }
    }

    /// <summary>
    /// Skia ends its lists of glyph positions with a comma, which strict viewers reject, and names one font.
    /// </summary>
    private static string Portable(string svg) =>
        svg.Replace(", \"", "\"", StringComparison.Ordinal)
            .Replace(
                $"font-family=\"{Style.Font}",
                $"font-family=\"Arial, Helvetica, sans-serif, {Style.Font}",
                StringComparison.Ordinal
            );

    private static bool HasLoneVertex(Coordinates[] vertices)
    {
        return Enumerable.Range(0, vertices.Length).Any(i => IsThere(i) && !IsThere(i - 1) && !IsThere(i + 1));

        bool IsThere(int i) => i >= 0 && i < vertices.Length && vertices[i].AreReal;
    }

    private Coordinates Map(double x, double y)
    {
        var drawn = new Coordinates(X.Map(x), Y.Map(y));
        return drawn.AreReal ? drawn : Coordinates.NaN;
    }

    private void SetUpAxes()
    {
        Plot.Axes.AutoScale();
        var limits = Frame ?? Plot.Axes.GetLimits();
        if (Frame is null)
        {
            var (left, right) = X.Categories is { } across ? (-0.5, across.Count - 0.5) : (limits.Left, limits.Right);
            var (bottom, top) = Y.Categories is { } up ? (-0.5, up.Count - 0.5) : (limits.Bottom, limits.Top);
            limits = new(left, right, bottom, top);
        }

        Plot.Axes.SetLimits(limits);
        SlantCrowdedLabels();
        Plot.Axes.Bottom.TickGenerator = X.Ticks(limits.Left, limits.Right);
        Plot.Axes.Left.TickGenerator = Y.Ticks(limits.Bottom, limits.Top);
        Plot.Axes.Right.MinimumSize = RightMargin;
    }

    private void SlantCrowdedLabels()
    {
        int longest = X.Categories?.Max(label => (int?)label.Length) ?? 0;
        if ((longest + 1) * X.LabelledCategories.Length > LettersAcross)
        {
            Plot.Axes.Bottom.TickLabelStyle.Rotation = Slant;
            Plot.Axes.Bottom.TickLabelStyle.Alignment = Alignment.UpperRight;
            Plot.Axes.Bottom.MinimumSize = AxisLabelHeight + (SlantedLetterHeight * longest);
        }
    }

    private void SetUpLegend()
    {
        Plot.HideLegend();
        if (legend.Count == 0)
        {
            return;
        }

        // Outside the frame it hides no data.
        Plot.ShowLegend(Edge.Bottom);
        Plot.Legend.Orientation = Orientation.Horizontal;
        Plot.Legend.FontSize = Style.SmallTextSize;
        Plot.Legend.InterItemPadding = new(left: 0, right: LegendGap, bottom: LegendLineGap, top: LegendLineGap);
        Plot.Legend.OutlineWidth = 0;
        Plot.Legend.ShadowColor = Colors.Transparent;
    }

    /// <summary>The label, unless the legend has it already.</summary>
    private string NewLegendEntry(string label) => label.Length > 0 && legend.Add(label) ? Style.Clean(label) : "";

    /// <summary>
    /// ScottPlot leaves a line's dashes on its shared paint, and Skia complains of them at every marker.
    /// </summary>
    private sealed class DashReset : IPlottable
    {
        public bool IsVisible { get; set; } = true;

        public IAxes Axes { get; set; } = new Axes();

        public IEnumerable<LegendItem> LegendItems => [];

        public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

        public void Render(RenderPack rp) => rp.Paint.SKPathEffect = null!;
    }
}

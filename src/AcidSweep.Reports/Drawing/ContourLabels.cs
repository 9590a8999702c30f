using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Writes contours' values on them, clear of each other and of the frame.</summary>
internal sealed class ContourLabels(AxisLimits frame)
{
    // About how large a map's frame and a label are, in pixels. A label is placed before the figure is laid out.
    private const double FrameWidth = 0.72 * Figure.Width;
    private const double FrameHeight = 0.85 * Figure.Height;
    private const double CharacterWidth = 0.6 * Style.SmallTextSize;
    private const double LabelHeight = 1.5 * Style.SmallTextSize;

    /// <summary>A level's longest line always gets a label. Its others do if they are this many pixels long.</summary>
    private const double ShortestFurtherLine = 150;
    private const int MostLabelsOfLevel = 3;

    private readonly List<(Box Box, string Text, Color Backdrop)> placed = [];

    /// <summary>Finds room for labels on the lines of one level, and returns false if there is none.</summary>
    /// <param name="lines">The lines, in drawn coordinates.</param>
    /// <param name="text">The level.</param>
    /// <param name="backdrop">The map's colour at that level, which the label hides its line with.</param>
    public bool TryPlace(List<Coordinates[]> lines, string text, Color backdrop)
    {
        int before = placed.Count;
        var longestFirst = lines.OrderByDescending(Length).Take(MostLabelsOfLevel);
        foreach (var line in longestFirst.Where((line, rank) => rank == 0 || Length(line) >= ShortestFurtherLine))
        {
            if (FreeBoxOn(line, text) is { } box)
            {
                placed.Add((box, text, backdrop));
            }
        }

        return placed.Count > before;
    }

    public void WriteOn(Figure figure)
    {
        foreach (var (box, text, backdrop) in placed)
        {
            var label = figure.Plot.Add.Text(text, FromPixels(box.X, box.Y));
            label.LabelAlignment = Alignment.MiddleCenter;
            label.LabelFontName = Style.Font;
            label.LabelFontSize = Style.SmallTextSize;
            label.LabelFontColor = Style.InkOn(backdrop);
            label.LabelBackgroundColor = backdrop;
            label.LabelPadding = 1;
        }
    }

    /// <summary>The free place nearest to a line's middle. By the frame, a label moves just inside it.</summary>
    private Box? FreeBoxOn(Coordinates[] line, string text)
    {
        double width = CharacterWidth * (text.Length + 1);
        var middleFirst = line.Index().OrderBy(vertex => Math.Abs(vertex.Index - (line.Length / 2)));
        Box[] onLine =
        [
            .. middleFirst.Select(vertex => ToPixels(vertex.Item)).Select(at => new Box(at.X, at.Y, width)),
        ];
        var candidates = onLine.Where(box => box == box.MovedInside()).Concat(onLine.Select(box => box.MovedInside()));
        return candidates.FirstOrDefault(box => !placed.Exists(label => label.Box.Overlaps(box)));
    }

    private double Length(Coordinates[] line) =>
        line.Zip(line.Skip(1), (from, to) => ToPixels(from).Distance(ToPixels(to))).Sum();

    private Coordinates ToPixels(Coordinates at) =>
        new(
            FrameWidth * ((at.X - frame.Left) / frame.HorizontalSpan),
            FrameHeight * ((at.Y - frame.Bottom) / frame.VerticalSpan)
        );

    private Coordinates FromPixels(double x, double y) =>
        new(
            frame.Left + (frame.HorizontalSpan * (x / FrameWidth)),
            frame.Bottom + (frame.VerticalSpan * (y / FrameHeight))
        );

    /// <summary>A label's centre and width, in pixels.</summary>
    private sealed record Box(double X, double Y, double Width)
    {
        public bool Overlaps(Box other) =>
            Math.Abs(X - other.X) < (Width + other.Width) / 2 && Math.Abs(Y - other.Y) < LabelHeight;

        public Box MovedInside() =>
            new(
                Math.Clamp(X, Width / 2, FrameWidth - (Width / 2)),
                Math.Clamp(Y, LabelHeight / 2, FrameHeight - (LabelHeight / 2)),
                Width
            );
    }
}

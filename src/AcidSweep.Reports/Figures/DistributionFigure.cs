namespace AcidSweep.Reports;

/// <summary>
/// The densities or distribution functions of a few points, in a frame that shows where their mass is.
/// </summary>
internal static class DistributionFigure
{
    private const int MostLevels = 100_000;

    /// <summary>The frame ends where every distribution function has reached this.</summary>
    private const double TailStart = 0.999;
    private const double Margin = 0.03;
    private const double Headroom = 1.05;

    /// <summary>A density has its mass where it is above this share of its mean height.</summary>
    private const double NegligibleHeight = 0.01;

    /// <summary>A peak narrower than this share of that width is taken for a pole.</summary>
    private const double PoleWidth = 0.02;

    /// <summary>The frame cuts a pole off at this many times its height at that width.</summary>
    private const double PoleShown = 1.5;

    public static Figure Draw(DistributionCurves description, RunView view)
    {
        long[] points = view.SomePoints(GridView.LargestFamily);
        RowBuffer[] laws = [.. view.Run.RowsOf(view.Main, points, MostLevels).Where(rows => rows.Count > 0)];
        var first = description.Curves[0].Drawn;
        var figure = new Figure(
            first.Quantity,
            description.Caption + view.Selection(points.Length),
            new(Captions.Label(description.Level, description.LevelLabel)),
            new(Captions.Label(first, first.Quantity))
        );

        List<double> shownLevels = [];
        double top = 0;
        foreach (var (p, rows) in laws.Index())
        {
            double[] unsorted = rows.NumbersOf(description.Level);
            int[] order = [.. Enumerable.Range(0, rows.Count).OrderBy(row => unsorted[row])];
            double[] levels = rows.NumbersOf(description.Level, order);
            foreach (var (m, (drawn, cumulative)) in description.Curves.Index())
            {
                double[] heights = rows.NumbersOf(drawn, order);
                string label = Captions.Join(drawn.Model, view.Describe(rows), rows.IsOk(0) ? null : "not ok");
                var stroke = Style.StrokeOf(p, laws.Length, m, description.Curves.Count);
                figure.Line(levels, heights, label, stroke with { Dotted = levels.Length <= Style.FewPoints });
                shownLevels.AddRange(BeforeTail(levels, rows.NumbersOf(cumulative, order)));
                top = Math.Max(top, description.IsDensity ? HeightToShow(levels, heights) : 1);
            }
        }

        double left = shownLevels.DefaultIfEmpty().Min();
        double right = shownLevels.DefaultIfEmpty().Max();
        if (right > left && top > 0)
        {
            double margin = Margin * (right - left);
            figure.Frame = new(left - margin, right + margin, -Margin * top, Headroom * top);
        }

        return figure;
    }

    private static IEnumerable<double> BeforeTail(double[] levels, double[] cumulative) =>
        levels.Where((level, i) => double.IsFinite(level) && (i == 0 || cumulative[i - 1] < TailStart));

    /// <summary>A density's peak, or less if that is a narrow pole, which holds little area.</summary>
    private static double HeightToShow(double[] levels, double[] heights)
    {
        var pieces = Enumerable
            .Range(0, levels.Length - 1)
            .Select(i => (Width: levels[i + 1] - levels[i], Height: heights[i]))
            .Where(piece => piece.Height > 0)
            .OrderByDescending(piece => piece.Height)
            .ToArray();
        double span = levels[^1] - levels[0];
        double widthWithMass = pieces.Where(piece => piece.Height * span > NegligibleHeight).Sum(piece => piece.Width);
        double covered = 0;
        foreach (var (width, height) in pieces)
        {
            covered += width;
            if (covered >= PoleWidth * widthWithMass)
            {
                return Math.Min(pieces[0].Height, PoleShown * height);
            }
        }

        return 0;
    }
}

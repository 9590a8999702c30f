using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Values on a rectangular grid with increasing, perhaps uneven, coordinates; NaN where there is none.</summary>
internal sealed record Surface(double[] Xs, double[] Ys, double[,] Values)
{
    private const int Pixels = 400;

    /// <summary>Colours the cells, with a bar and contours at its ticks. Values of both signs get a diverging scale around 0.</summary>
    public void DrawHeat(Figure figure, string label)
    {
        double[] finite = [.. Values.Cast<double>().Where(value => Math.Abs(value) < 1e300)];
        if (finite.Length == 0)
        {
            return;
        }

        double min = finite.Min(),
            max = finite.Max(),
            reach = Math.Max(-min, max);
        bool signed = min < -1e-3 * reach && max > 1e-3 * reach;
        (min, max) =
            signed ? (-reach, reach)
            : max - min > 1e-12 * reach ? (min, max)
            : (min - (0.1 * reach) - 1e-300, max + (0.1 * reach) + 1e-300);
        var map = Paint(
            figure,
            signed ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Viridis(),
            min,
            max
        );
        double rough = (max - min) / 10,
            decade = Math.Pow(10, Math.Floor(Math.Log10(rough))),
            step =
                decade
                * (rough / decade) switch
                {
                    <= 2 => 2,
                    <= 5 => 5,
                    _ => 10,
                };
        double[] levels =
        [
            .. Enumerable.Range(0, 12).Select(i => (Math.Ceiling(min / step) + i) * step).Where(level => level <= max),
        ];
        Array.ForEach(levels, level =>
            DrawContour(figure, level, "", (signed ? Colors.Black : Colors.White).WithAlpha(0.7), 1)
        );
        var bar = figure.Plot.Add.ColorBar(map);
        (bar.Label, bar.LabelStyle.Bold, bar.LabelStyle.FontSize, bar.Axis.TickLabelStyle.FontSize) = (
            Figure.Clean(label),
            false,
            16,
            14
        );
        bar.LabelStyle.FontName = bar.Axis.TickLabelStyle.FontName = Figure.Font;
        bar.Axis.TickGenerator = new ScottPlot.TickGenerators.NumericManual(
            levels,
            [.. levels.Select(level => Figure.LinearTicks().LabelFormatter(level + 0.0))]
        );
    }

    /// <summary>Colours cells whose values number the colours.</summary>
    public void DrawClasses(Figure figure, Color[] colours) =>
        Paint(figure, new Classes(colours), 0, colours.Length - 1);

    /// <summary>Marching squares. ScottPlot's contours do not allow for missing cells.</summary>
    public void DrawContour(Figure figure, double level, string label, Color colour, float width)
    {
        List<double> xs = [],
            ys = [];
        (int I, int J)[] corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)];
        for (int i = 0; i + 1 < Xs.Length; i++)
        {
            for (int j = 0; j + 1 < Ys.Length; j++)
            {
                for (
                    int side = 0, crossings = 0;
                    side < 4
                        && double.IsFinite(Values[i, j] + Values[i + 1, j] + Values[i, j + 1] + Values[i + 1, j + 1]);
                    side++
                )
                {
                    var (a, b) = (
                        (I: i + corners[side].I, J: j + corners[side].J),
                        (I: i + corners[side + 1].I, J: j + corners[side + 1].J)
                    );
                    if (Values[a.I, a.J] > level != Values[b.I, b.J] > level)
                    {
                        double t = (level - Values[a.I, a.J]) / (Values[b.I, b.J] - Values[a.I, a.J]);
                        xs.AddRange([
                            double.Lerp(Xs[a.I], Xs[b.I], t),
                            .. ++crossings % 2 == 0 ? [double.NaN] : Array.Empty<double>(),
                        ]);
                        ys.AddRange([
                            double.Lerp(Ys[a.J], Ys[b.J], t),
                            .. crossings % 2 == 0 ? [double.NaN] : Array.Empty<double>(),
                        ]);
                    }
                }
            }
        }

        // The contour of noise says nothing, and would swell the file.
        if (xs.Count <= 9_000)
        {
            figure.Line([.. xs], [.. ys], label, colour, width: width, thinned: false);
        }
    }

    /// <summary>The cells' outer edges, and the cell under each pixel of an even raster.</summary>
    private static (double From, double To, int[] Cells) Raster(double[] centres)
    {
        double from = centres[0] - (centres.Length > 1 ? (centres[1] - centres[0]) / 2 : 0.5),
            to = centres[^1] + (centres.Length > 1 ? (centres[^1] - centres[^2]) / 2 : 0.5);
        int pixels = centres.Length * Math.Max(1, Pixels / centres.Length);
        return (
            from,
            to,
            [
                .. Enumerable
                    .Range(0, pixels)
                    .Select(pixel =>
                        centres
                            .Index()
                            .MinBy(cell => Math.Abs(cell.Item - double.Lerp(from, to, (pixel + 0.5) / pixels)))
                            .Index
                    ),
            ]
        );
    }

    private ScottPlot.Plottables.Heatmap Paint(Figure figure, IColormap colours, double min, double max)
    {
        var (across, up) = (Raster(Array.ConvertAll(Xs, figure.X.Map)), Raster(Array.ConvertAll(Ys, figure.Y.Map)));
        var image = new double[up.Cells.Length, across.Cells.Length];
        for (int row = 0; row < up.Cells.Length; row++)
        {
            for (int column = 0; column < across.Cells.Length; column++)
            {
                image[row, column] = Values[across.Cells[column], up.Cells[^(row + 1)]];
            }
        }

        var map = figure.Plot.Add.Heatmap(image);
        (map.Colormap, map.ManualRange, map.Rectangle) = (
            colours,
            new(min, max),
            new(across.From, across.To, up.From, up.To)
        );
        (figure.Frame, figure.HasData) = (new(across.From, across.To, up.From, up.To), true);
        figure.Plot.HideGrid();
        return map;
    }

    private sealed class Classes(Color[] colours) : IColormap
    {
        public string Name => nameof(Classes);

        public Color GetColor(double position) =>
            double.IsNaN(position) ? Colors.Transparent : colours[(int)Math.Round(position * (colours.Length - 1))];
    }
}

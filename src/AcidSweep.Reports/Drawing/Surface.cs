using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Values on a rectangular grid, NaN where there is none.</summary>
/// <param name="Xs">Its drawn coordinates across: increasing, but perhaps uneven.</param>
/// <param name="Ys">Those up.</param>
/// <param name="Values">Its values, across and then up.</param>
internal sealed record Surface(double[] Xs, double[] Ys, double[,] Values)
{
    /// <summary>An uneven grid is painted onto an even raster about this fine.</summary>
    private const int RasterPixels = 400;

    /// <summary>The outer edges of its cells.</summary>
    public AxisLimits Extent
    {
        get
        {
            var (left, right) = Edges(Xs);
            var (bottom, top) = Edges(Ys);
            return new(left, right, bottom, top);
        }
    }

    /// <summary>The same grid, with a function of each value.</summary>
    public Surface Select(Func<double, double> function)
    {
        var results = new double[Xs.Length, Ys.Length];
        for (int i = 0; i < Xs.Length; i++)
        {
            for (int j = 0; j < Ys.Length; j++)
            {
                results[i, j] = function(Values[i, j]);
            }
        }

        return this with
        {
            Values = results,
        };
    }

    /// <summary>
    /// Colours the cells, with <paramref name="min"/> and <paramref name="max"/> at the colours' two ends.
    /// </summary>
    public ScottPlot.Plottables.Heatmap Paint(Figure figure, IColormap colours, double min, double max)
    {
        int[] across = CellUnderEachPixel(Xs);
        int[] up = CellUnderEachPixel(Ys);
        var image = new double[up.Length, across.Length];
        for (int row = 0; row < up.Length; row++)
        {
            for (int column = 0; column < across.Length; column++)
            {
                // An image's first row is its top.
                image[row, column] = Values[across[column], up[^(row + 1)]];
            }
        }

        var map = figure.Plot.Add.Heatmap(image);
        map.Colormap = colours;
        map.ManualRange = new(min, max);
        map.Rectangle = Extent.Rect;
        figure.Frame = Extent;
        figure.HasData = true;
        figure.Plot.HideGrid();
        return map;
    }

    /// <summary>Colours cells whose values number the colours.</summary>
    public void PaintClasses(Figure figure, Color[] colours)
    {
        // ScottPlot cannot draw a map without any value.
        if (Values.Cast<double>().Any(double.IsFinite))
        {
            Paint(figure, new Classes(colours), 0, colours.Length);
        }
    }

    private static (double From, double To) Edges(double[] centres)
    {
        if (centres.Length == 1)
        {
            return (centres[0] - 0.5, centres[0] + 0.5);
        }

        return (centres[0] - ((centres[1] - centres[0]) / 2), centres[^1] + ((centres[^1] - centres[^2]) / 2));
    }

    private static int Nearest(double[] centres, double position) =>
        centres.Index().MinBy(cell => Math.Abs(cell.Item - position)).Index;

    private static int[] CellUnderEachPixel(double[] centres)
    {
        // A whole number of pixels for each cell keeps the cells of an even grid equal.
        var (from, to) = Edges(centres);
        int pixels = centres.Length * Math.Max(1, RasterPixels / centres.Length);
        return
        [
            .. Enumerable
                .Range(0, pixels)
                .Select(pixel => Nearest(centres, double.Lerp(from, to, (pixel + 0.5) / pixels))),
        ];
    }

    private sealed class Classes(Color[] colours) : IColormap
    {
        public string Name => nameof(Classes);

        public Color GetColor(double position)
        {
            if (double.IsNaN(position))
            {
                return Colors.Transparent;
            }

            return colours[Math.Min((int)Math.Round(position * colours.Length), colours.Length - 1)];
        }
    }
}

using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Maps over the two longest axes of a grid, one for each slice that is drawn.</summary>
internal static class MapFigures
{
    /// <summary>
    /// Two columns that are equal over a whole area differ by less than this, so that it has a clean edge.
    /// </summary>
    private const double OvertakingMargin = 1e-12;

    public static IEnumerable<Figure> Heat(Column value, Survey survey)
    {
        string label = Captions.Label(value);
        string subject = survey.Grid.AveragesReplicates
            ? $"The mean of {survey.View.Shape.Replicates} replicates of {label}"
            : label;
        foreach (var slice in Slices(value.Name, subject, survey))
        {
            HeatMap.Draw(slice.Figure, slice.SurfaceOf(bin => bin.Mean(value.Name)), label);
            yield return slice.WithFailures();
        }

        string spread = $"standard deviation of {value.Name}";
        foreach (
            var slice in survey.Grid.AveragesReplicates ? Slices($"{value.Name}_spread", $"The {spread}", survey) : []
        )
        {
            HeatMap.Draw(
                slice.Figure,
                slice.SurfaceOf(bin => bin.Deviation(value.Name)),
                Captions.Label(value, spread)
            );
            yield return slice.WithFailures();
        }
    }

    public static IEnumerable<Figure> Classes(ClassMap map, Survey survey)
    {
        if (!survey.Grid.Mapped)
        {
            yield break;
        }

        var numbers = map.Classes.Index().ToDictionary(one => one.Item.Text, one => (double)one.Index);
        Color[] colours = [.. map.Classes.Select((_, number) => Style.AreaColour(number))];
        foreach (var slice in Slices(map.Name, map.Caption, survey))
        {
            var classes = slice.SurfaceOf(bin => numbers.GetValueOrDefault(bin.Text(map.Class.Name) ?? "", double.NaN));
            classes.PaintClasses(slice.Figure, colours);
            foreach (var (number, (_, meaning)) in map.Classes.Index())
            {
                slice.Figure.Key(meaning, colours[number]);
            }

            if (map.Boundary is var (ahead, behind, label))
            {
                var lead = slice.SurfaceOf(bin => bin.Mean(ahead.Name) - bin.Mean(behind.Name));
                slice.Figure.DrawnLine(Contours.Joined(Contours.Of(lead, OvertakingMargin)), label, new(Colors.Black));
            }

            yield return slice.WithFailures();
        }
    }

    private static IEnumerable<MapSlice> Slices(string name, string what, Survey survey)
    {
        var grid = survey.Grid;
        foreach (var bins in survey.Slices)
        {
            if (bins.OfType<Bin>().FirstOrDefault() is { } first)
            {
                string subject = $"{what} over {grid.X!.Name} and {grid.Y!.Name}";
                string caption = Captions.Sentence(subject, GridFigures.Describe(first, grid.Sliced)) + grid.Caveat;
                yield return new(new(name, caption, survey.ScaleOf(grid.X), survey.ScaleOf(grid.Y)), bins, grid);
            }
        }
    }

    /// <summary>
    /// One slice's bins and their figure. A list may be in any order, so the bins are sorted by position.
    /// </summary>
    private sealed class MapSlice(Figure figure, Bin?[,] bins, GridView grid)
    {
        private readonly (int Bin, double At)[] across = Positions(grid.Width, i =>
            Enumerable.Range(0, grid.Height).Average(j => bins[i, j]?.Mean(grid.X!.Name))
        );

        private readonly (int Bin, double At)[] up = Positions(grid.Height, j =>
            Enumerable.Range(0, grid.Width).Average(i => bins[i, j]?.Mean(grid.Y!.Name))
        );

        public Figure Figure => figure;

        public Surface SurfaceOf(Func<Bin, double> value)
        {
            var values = new double[across.Length, up.Length];
            for (int i = 0; i < across.Length; i++)
            {
                for (int j = 0; j < up.Length; j++)
                {
                    values[i, j] = bins[across[i].Bin, up[j].Bin] is { } bin ? value(bin) : double.NaN;
                }
            }

            double[] xs = [.. across.Select(position => figure.X.Map(position.At))];
            double[] ys = [.. up.Select(position => figure.Y.Map(position.At))];
            return new(xs, ys, values);
        }

        public Figure WithFailures()
        {
            var failed = bins.OfType<Bin>().Where(bin => bin.Failed);
            figure.Failures(failed.Select(bin => (bin.Mean(grid.X!.Name), bin.Mean(grid.Y!.Name))));
            return figure;
        }

        /// <summary>The rows or columns of bins that have data, by increasing position on their axis.</summary>
        private static (int Bin, double At)[] Positions(int count, Func<int, double?> positionOf) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(bin => (Bin: bin, At: positionOf(bin) ?? double.NaN))
                    .Where(position => double.IsFinite(position.At))
                    .DistinctBy(position => position.At)
                    .OrderBy(position => position.At),
            ];
    }
}

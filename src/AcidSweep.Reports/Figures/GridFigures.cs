namespace AcidSweep.Reports;

/// <summary>Figures of a table with one row a point: curves, heat maps, or scatter plots for a design.</summary>
internal static class GridFigures
{
    /// <summary>Values whose ends have this ratio get a log axis, if the axis across has one.</summary>
    private const double LogScaleRatio = 100;

    public static IEnumerable<Figure> Draw(ValuesOverAxes values, Survey survey)
    {
        var grid = survey.Grid;
        if (grid.X is null)
        {
            return [];
        }

        if (grid.Scattered)
        {
            return values.Drawn.SelectMany(value => ScatterFigures.Draw(value, survey));
        }

        if (grid.Mapped)
        {
            return values.Drawn.SelectMany(value => MapFigures.Heat(value, survey));
        }

        // The models' columns of one quantity share their figures.
        return values
            .Drawn.GroupBy(value => (value.Role, Captions.SharedName(value), SubjectOf(value)))
            .SelectMany(quantity => Families(survey).Select(family => Curves([.. quantity], family, survey)));

        // Derivatives of different outputs have the same name.
        string? SubjectOf(Column value) => value.Of is null ? null : survey.View.Main.Named(value.Of).Quantity;
    }

    /// <summary>The values that a bin has on these axes.</summary>
    public static string Describe(Bin bin, IEnumerable<AxisShape> axes) =>
        Captions.Values(axes.Select(axis => (axis.Name, bin.Mean(axis.Name))));

    /// <summary>The curves of each figure: those of one slice, or with no second axis, one from every slice.</summary>
    private static IEnumerable<Bin[][]> Families(Survey survey)
    {
        var bySlice = survey.Slices.Select(slice => CurvesOf(slice, survey.Grid));
        var families = survey.Grid.Y is null
            ?
            [
                [.. bySlice.SelectMany(curves => curves)],
            ]
            : bySlice;
        return families.Where(curves => curves.Length > 0);
    }

    private static Bin[][] CurvesOf(Bin?[,] slice, GridView grid)
    {
        List<Bin[]> curves = [];
        for (int up = 0; up < grid.Height; up++)
        {
            var bins = Enumerable.Range(0, grid.Width).Select(across => slice[across, up]).OfType<Bin>();
            curves.Add([.. bins.OrderBy(bin => bin.Mean(grid.X!.Name))]);
        }

        return [.. curves.Where(curve => curve.Length > 0)];
    }

    private static Figure Curves(Column[] values, Bin[][] family, Survey survey)
    {
        var grid = survey.Grid;
        string x = grid.X!.Name;
        Bin[] bins = [.. family.SelectMany(curve => curve)];
        var allHeights = bins.SelectMany(bin => values.Select(value => bin.Mean(value.Name)));
        double[] heights = [.. allHeights.Where(double.IsFinite).DefaultIfEmpty()];
        double lowest = heights.Min();

        string name = Captions.SharedName(values[0]);
        var across = survey.ScaleOf(grid.X);
        bool spansDecades = lowest > 0 && heights.Max() > LogScaleRatio * lowest;
        string where = grid.Y is null ? "" : Describe(bins[0], grid.Sliced);
        string caption = Captions.Sentence($"{name} against {x}", where) + grid.Caveat;
        var figure = new Figure(
            name,
            caption,
            across,
            new(Captions.Label(values[0], name), across.Log && spansDecades)
        );
        foreach (var (c, curve) in family.Index())
        {
            string which = Describe(curve[0], grid.Y is null ? grid.Sliced : [grid.Y]);
            double[] xs = [.. curve.Select(bin => bin.Mean(x))];
            foreach (var (m, value) in values.Index())
            {
                double[] ys = [.. curve.Select(bin => bin.Mean(value.Name))];
                var stroke = Style.StrokeOf(c, family.Length, m, values.Length);
                figure.Line(
                    xs,
                    ys,
                    Captions.Join(value.Model, which),
                    stroke with
                    {
                        Dotted = xs.Length <= Style.FewPoints,
                    }
                );
            }
        }

        figure.Failures(bins.Where(bin => bin.Failed).Select(bin => (bin.Mean(x), lowest)));
        return figure;
    }
}

using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Figures of a table with one row a point: curves, heat maps, or scatter plots for a design.</summary>
internal static class GridFigures
{
    /// <summary>Values whose ends have this ratio get a log axis, if the axis across has one.</summary>
    private const double LogScaleRatio = 100;

    /// <summary>The dots of one category stand side by side, over this share of its room.</summary>
    public const double ShareOfCategory = 0.6;
    private const float CategoryDot = 9;

    /// <summary>They tell models apart where there is no line to dash.</summary>
    private static readonly MarkerShape[] Shapes =
    [
        MarkerShape.FilledCircle,
        MarkerShape.FilledSquare,
        MarkerShape.FilledTriangleUp,
        MarkerShape.FilledDiamond,
    ];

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
        Captions.Values(axes.Select(axis => (axis.Name, bin.ValueOn(axis))));

    /// <summary>A sentence that says what the bars of a figure are, after a space, if it has any.</summary>
    public static string OnBars(Survey survey) =>
        survey.Grid.AveragesReplicates
            ? Invariant($" Means of {survey.View.Shape.Replicates:n0} replicates; bars are ± one standard deviation.")
            : "";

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
        var allHeights = bins.SelectMany(bin => values.SelectMany(value => HeightsOf(bin, value)));
        double[] heights = [.. allHeights.Where(double.IsFinite).DefaultIfEmpty()];
        double lowest = heights.Min();

        string name = Captions.SharedName(values[0]);
        var across = survey.ScaleOf(grid.X);
        bool spansDecades = lowest > 0 && heights.Max() > LogScaleRatio * lowest;
        string where = grid.Y is null ? "" : Describe(bins[0], grid.Sliced);
        string caption = Captions.Sentence($"{name} against {x}", where) + OnBars(survey) + grid.Caveat;
        var figure = new Figure(
            name,
            caption,
            across,
            new(Captions.Label(values[0], name), across.Log && spansDecades)
        );
        foreach (var (c, curve) in family.Index())
        {
            string which = Describe(curve[0], grid.Y is null ? grid.Sliced : [grid.Y]);
            foreach (var (m, value) in values.Index())
            {
                double place = ((c * values.Length) + m + 0.5) / (family.Length * values.Length);
                double shift = grid.X.Categorical ? ShareOfCategory * (place - 0.5) : 0;
                double[] xs = [.. curve.Select(bin => bin.Mean(x) + shift)];
                double[] ys = [.. curve.Select(bin => bin.Mean(value.Name))];
                var stroke = Style.StrokeOf(c, family.Length, m, values.Length) with
                {
                    Dotted = xs.Length <= Style.FewPoints,
                };
                string label = Captions.Join(value.Model, which);
                if (grid.AveragesReplicates)
                {
                    figure.Bars(xs.Zip(ys, curve.Select(bin => bin.Deviation(value.Name))), stroke.Colour);
                }

                if (grid.HasLooseDots)
                {
                    figure.Markers(xs.Zip(ys), label, stroke.Colour, CategoryDot, Shapes[m % Shapes.Length]);
                }
                else
                {
                    figure.Line(xs, ys, label, stroke);
                }
            }
        }

        figure.Failures(bins.Where(bin => bin.Failed).Select(bin => (bin.Mean(x), lowest)));
        return figure;

        double[] HeightsOf(Bin bin, Column value) =>
            [
                bin.Mean(value.Name),
                grid.AveragesReplicates ? bin.Mean(value.Name) - bin.Deviation(value.Name) : double.NaN,
            ];
    }
}

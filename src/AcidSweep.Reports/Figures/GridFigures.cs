namespace AcidSweep.Reports;

/// <summary>Figures of a table with one row a point: curves, heat maps, or scatter plots for a design.</summary>
internal static class GridFigures
{
    public static IEnumerable<Figure> Draw(Subject subject, Survey survey) =>
        survey.X is null ? []
        : survey.Scattered ? survey.Values.SelectMany(value => Scatter(subject, survey, value))
        : survey.Mapped
            ? survey.Values.SelectMany(value =>
                Maps(subject, survey, value, subject.Label(value), (figure, surface) =>
                    surface(bin => bin[survey.Column(value)]).DrawHeat(figure, subject.Label(value))
                )
            )
        : survey
            .Values.GroupBy(value => subject.Split(value).Quantity)
            .SelectMany(values => Curves(subject, survey, values));

    /// <summary>One map for each slice. <paramref name="paint"/> is given the means to turn any function of a bin into a surface.</summary>
    public static IEnumerable<Figure> Maps(
        Subject subject,
        Survey survey,
        string name,
        string what,
        Action<Figure, Func<Func<Bin, double>, Surface>> paint
    )
    {
        int x = survey.Column(survey.X!.Name),
            y = survey.Column(survey.Y!.Name);
        foreach (var slice in survey.Slices)
        {
            Bin[] bins = [.. slice.OfType<Bin>()];
            if (bins.Length == 0)
            {
                continue;
            }

            var figure = new Figure(
                name,
                Caption($"{what} over {survey.X.Name} and {survey.Y.Name}", survey.Describe(bins[0]), survey),
                ScaleOf(subject, survey, survey.X),
                ScaleOf(subject, survey, survey.Y)
            );
            var across = Positions(survey.Width, i => Enumerable.Range(0, survey.Height).Select(j => slice[i, j]?[x]));
            var up = Positions(survey.Height, j => Enumerable.Range(0, survey.Width).Select(i => slice[i, j]?[y]));
            paint(figure, value =>
            {
                var values = new double[across.Length, up.Length];
                for (int cell = 0; cell < values.Length; cell++)
                {
                    values[cell / up.Length, cell % up.Length] = slice[
                        across[cell / up.Length].Bin,
                        up[cell % up.Length].Bin
                    ]
                        is { } bin
                        ? value(bin)
                        : double.NaN;
                }

                return new(
                    [.. across.Select(position => position.At)],
                    [.. up.Select(position => position.At)],
                    values
                );
            });
            figure.Failures(bins.Where(bin => bin.Failed).Select(bin => (bin[x], bin[y])));
            yield return figure;
        }
    }

    private static (int Bin, double At)[] Positions(int count, Func<int, IEnumerable<double?>> seen) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => (Bin: i, At: seen(i).Average() ?? double.NaN))
                .Where(position => double.IsFinite(position.At))
                .DistinctBy(position => position.At)
                .OrderBy(position => position.At),
        ];

    private static string Caption(string what, string where, Survey survey) =>
        $"{what}{(where.Length > 0 ? $", at {where}" : "")}.{survey.Caveat}";

    /// <summary>An axis is logarithmic where the study's range is, if its values are positive.</summary>
    private static Scale ScaleOf(Subject subject, Survey survey, AxisShape axis) =>
        new(
            subject.Label(axis.Name),
            axis.Log
                && survey
                    .Slices.SelectMany(slice => slice.OfType<Bin>())
                    .Concat(survey.Points)
                    .All(bin => bin[survey.Column(axis.Name)] > 0)
        );

    private static IEnumerable<Figure> Curves(Subject subject, Survey survey, IGrouping<string, string> values)
    {
        int x = survey.Column(survey.X!.Name);
        Bin[][][] families =
        [
            .. survey.Slices.Select(slice =>
                Enumerable
                    .Range(0, survey.Height)
                    .Select(j =>
                        Enumerable
                            .Range(0, survey.Width)
                            .Select(i => slice[i, j])
                            .OfType<Bin>()
                            .OrderBy(bin => bin[x])
                            .ToArray()
                    )
                    .Where(curve => curve.Length > 0)
                    .ToArray()
            ),
        ];
        foreach (
            var family in (
                survey.Y is null
                    ?
                    [
                        [.. families.SelectMany(curves => curves)],
                    ]
                    : families
            ).Where(curves => curves.Length > 0)
        )
        {
            double[] heights =
            [
                .. family
                    .SelectMany(curve => curve)
                    .SelectMany(bin => values.Select(value => bin[survey.Column(value)]))
                    .Where(double.IsFinite)
                    .DefaultIfEmpty(),
            ];
            var across = ScaleOf(subject, survey, survey.X);
            var figure = new Figure(
                values.Key,
                Caption(
                    $"{values.Key} against {survey.X.Name}",
                    survey.Y is null ? "" : survey.Describe(family[0][0]),
                    survey
                ),
                across,
                new(
                    subject.Label(values.First(), values.Key),
                    across.Log && heights.Min() > 0 && heights.Max() > 100 * heights.Min()
                )
            );
            foreach (var (c, curve) in family.Index())
            {
                foreach (var (m, value) in values.Index())
                {
                    string label = string.Join(
                        ", ",
                        new[] { subject.Split(value).Model, survey.Describe(curve[0], survey.Y) }.Where(part =>
                            part.Length > 0
                        )
                    );
                    figure.Line(
                        [.. curve.Select(bin => bin[x])],
                        [.. curve.Select(bin => bin[survey.Column(value)])],
                        label,
                        Figure.Colour(family.Length > 1 ? c : m),
                        values.Count() > 1 ? m : c,
                        marked: curve.Length <= 12
                    );
                }
            }

            figure.Failures(
                family.SelectMany(curve => curve).Where(bin => bin.Failed).Select(bin => (bin[x], heights.Min()))
            );
            yield return figure;
        }
    }

    private static IEnumerable<Figure> Scatter(Subject subject, Survey survey, string value)
    {
        AxisShape[] axes =
        [
            .. subject.Shape.Axes.Where(axis => survey.Column(axis.Name) >= 0).OrderBy(axis => !axis.Scattered).Take(4),
        ];
        Bin[] good = [.. survey.Points.Where(bin => double.IsFinite(bin[survey.Column(value)]))],
            failed = [.. survey.Points.Where(bin => bin.Failed)];
        double[] heights = [.. good.Select(bin => bin[survey.Column(value)]).DefaultIfEmpty()];
        foreach (var axis in axes)
        {
            int x = survey.Column(axis.Name);
            var figure = new Figure(
                value,
                $"{value} against {axis.Name}.{subject.Selection(survey.Points.Count)}",
                ScaleOf(subject, survey, axis),
                new(subject.Label(value))
            );
            figure.Markers(
                good.Zip(heights, (bin, height) => (bin[x], height)),
                "",
                Figure.Colour(0),
                size: good.Length > 300 ? 3 : 7
            );
            figure.Failures(failed.Select(bin => (bin[x], heights.Min())));
            yield return figure;
        }

        if (axes is [var first, var second, ..] && good.Length > 0)
        {
            const int Classes = 5;
            var (x, y, colours) = (
                survey.Column(first.Name),
                survey.Column(second.Name),
                new ScottPlot.Colormaps.Viridis()
            );
            var figure = new Figure(
                value,
                $"{subject.Label(value)} over {first.Name} and {second.Name}, by quantile.",
                ScaleOf(subject, survey, first),
                ScaleOf(subject, survey, second)
            );
            foreach (
                var (k, part) in good.Zip(heights)
                    .OrderBy(pair => pair.Second)
                    .Chunk((good.Length + Classes - 1) / Classes)
                    .Index()
            )
            {
                figure.Markers(
                    part.Select(pair => (pair.First[x], pair.First[y])),
                    $"{Subject.Number(part[0].Second)} to {Subject.Number(part[^1].Second)}",
                    colours.GetColor(0.23 * k),
                    size: good.Length > 300 ? 5 : 9
                );
            }

            figure.Failures(failed.Select(bin => (bin[x], bin[y])));
            yield return figure;
        }
    }
}

using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Figures of an optimization: the optima over the outer grid, the paper's regions, and how the ascents went.</summary>
internal static class OptimumFigures
{
    private const int MostPaths = 8;

    public static IEnumerable<Figure> Draw(Subject subject, Survey survey) =>
        [.. Regions(subject, survey), .. GridFigures.Draw(subject, survey).Take(16), .. Ascents(subject)];

    private static IEnumerable<Figure> Regions(Subject subject, Survey survey)
    {
        string prefix = subject.Prefixes[0];
        int on = survey.Column(prefix + "k_on"),
            off = survey.Column(prefix + "k_off");
        string[] meanings = ["A: k_on binds", "B: both bind", "C: k_off binds"];
        Color[] colours = [Color.FromHex("#9CCFEF"), Color.FromHex("#F0E442"), Color.FromHex("#E3A5C7")];
        return !survey.Mapped || survey.Column(prefix + "region") < 0
            ? []
            : GridFigures.Maps(
                subject,
                survey,
                "regions",
                $"Which bounds bind ({prefix}region), and the line past which the optimum favours On (towards a low limit on k_off),",
                (figure, surface) =>
                {
                    surface(bin => bin.Region is [var letter] ? letter - 'A' : double.NaN).DrawClasses(figure, colours);
                    Array.ForEach([0, 1, 2], i => figure.Key(meanings[i], colours[i]));
                    if (on >= 0 && off >= 0)
                    {
                        surface(bin => bin[on] - bin[off])
                            .DrawContour(figure, 1e-12, "optimal k_on = k_off", Colors.Black, 2);
                    }
                }
            );
    }

    private static IEnumerable<Figure> Ascents(Subject subject)
    {
        var (table, variables) = (subject.Shape.Tables[1], subject.Shape.Variables);
        long[] points = subject.SomePoints(MostPaths);
        string objective = table.Columns[^2].Name,
            shown = subject.Selection(points.Length);
        RowBuffer[] rows = subject.Run.RowsOf(subject.Main, points, 1),
            steps = subject.Run.RowsOf(table, points, 5_000);
        var climb = new Figure(
            "ascent",
            $"{objective} along each ascent.{shown}",
            new("step"),
            new(subject.Label(subject.Shape.Values[0], objective))
        );
        var plane = variables is [var x, var y, ..] and { Count: <= 4 }
            ? new Figure(
                "paths",
                $"Ascent paths in the plane of {x.Name} and {y.Name}; each ends at its large dot.{shown}",
                ScaleOf(x),
                ScaleOf(y)
            )
            : null;
        foreach (var (p, all) in steps.Index().Where(pair => pair.Item.Count > 0))
        {
            double[] numbers = Subject.Cells(all, "step");
            int[] starts = [.. Enumerable.Range(0, all.Count).Where(row => numbers[row] == 0).Take(12), all.Count];
            foreach (
                var path in starts.Zip(starts.Skip(1), (from, to) =>
                    from..Math.Min(to, Array.IndexOf(numbers, 0, from + 1) is > 0 and var next ? next : to)
                )
            )
            {
                climb.Line(
                    numbers[path],
                    Subject.Cells(all, objective)[path],
                    subject.Describe(rows[p]),
                    Figure.Colour(p),
                    width: 1.5f,
                    marked: numbers[path].Length <= 30
                );
                if (plane is not null)
                {
                    double[] xs = Subject.Cells(all, variables[0].Name)[path],
                        ys = Subject.Cells(all, variables[1].Name)[path];
                    plane.Line(
                        xs,
                        ys,
                        subject.Describe(rows[p]),
                        Figure.Colour(p),
                        width: 1.5f,
                        marked: xs.Length <= 30
                    );
                    plane.Markers([(xs[^1], ys[^1])], "", Figure.Colour(p), size: 12);
                }
            }
        }

        return plane is null ? [climb] : [plane, climb];

        Scale ScaleOf(AxisShape variable)
        {
            double[] seen =
            [
                .. steps.SelectMany(all => Subject.Cells(all, variable.Name)).Where(double.IsFinite).DefaultIfEmpty(),
            ];
            return new(subject.Label(variable.Name), seen.Min() > 0 && (variable.Log || seen.Max() > 200 * seen.Min()));
        }
    }
}

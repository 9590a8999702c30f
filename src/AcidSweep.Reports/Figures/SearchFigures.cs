namespace AcidSweep.Reports;

/// <summary>
/// How the searches of a few points went: through the plane of the first two variables, and step by step.
/// </summary>
internal static class SearchFigures
{
    private const int MostStepsOfPoint = 5_000;
    private const int MostPathsOfPoint = 12;

    /// <summary>Among more variables than this, the first two say little.</summary>
    private const int MostVariablesForPlane = 4;

    /// <summary>A path with at most this many steps shows each.</summary>
    private const int FewSteps = 30;

    /// <summary>A variable whose values have this ratio gets a log axis.</summary>
    private const double LogScaleRatio = 200;
    private const float EndSize = 12;

    public static IEnumerable<Figure> Draw(SearchPaths description, RunView view)
    {
        long[] points = view.SomePoints(GridView.LargestFamily);
        var mainRows = view.Run.RowsOf(view.Main, points, mostEach: 1);
        var steps = view.Run.RowsOf(description.Table, points, MostStepsOfPoint);
        List<SearchPath> paths = [];
        string?[][] modelOfRow = [.. steps.Select(rows => ModelsOf(rows, description))];
        List<string?> models = [.. modelOfRow.SelectMany(labels => labels).Distinct()];
        for (int p = 0; p < points.Length; p++)
        {
            foreach (int[] rows in SplitPaths(steps[p].NumbersOf(description.Step)).Take(MostPathsOfPoint))
            {
                int pattern = models.IndexOf(modelOfRow[p][rows[0]]);
                var stroke = new Stroke(Style.Colour(p), pattern, Style.Thin) { Dotted = rows.Length <= FewSteps };
                paths.Add(new(steps[p], rows, view.Describe(mainRows[p]), stroke));
            }
        }

        string dashes = models.Count > 1 ? $" Solid lines are those of {models[0]}." : "";
        string remarks = dashes + view.Selection(points.Length);
        if (description.Variables is [var x, var y, ..] and { Count: <= MostVariablesForPlane })
        {
            yield return Plane(paths, x, y, remarks);
        }

        yield return Progress(paths, description, remarks);
    }

    private static string?[] ModelsOf(RowBuffer steps, SearchPaths description) =>
        description.Model is null ? new string?[steps.Count] : steps.TextsOf(description.Model);

    /// <summary>The rows of each path. A new one begins wherever the step is 0.</summary>
    private static List<int[]> SplitPaths(double[] steps)
    {
        int[] starts = [.. Enumerable.Range(0, steps.Length).Where(row => steps[row] == 0), steps.Length];
        return [.. starts.Zip(starts.Skip(1), (from, to) => Enumerable.Range(from, to - from).ToArray())];
    }

    private static Figure Plane(List<SearchPath> paths, FigureAxis x, FigureAxis y, string remarks)
    {
        string caption =
            $"The searches in the plane of {x.Column.Name} and {y.Column.Name}; each ends at its large dot.";
        var figure = new Figure("paths", caption + remarks, ScaleOf(x, paths), ScaleOf(y, paths));
        foreach (var path in paths)
        {
            double[] xs = path.Of(x.Column);
            double[] ys = path.Of(y.Column);
            figure.Line(xs, ys, path.Label, path.Stroke);
            figure.Markers([(xs[^1], ys[^1])], "", path.Stroke.Colour, EndSize);
        }

        return figure;
    }

    private static Figure Progress(List<SearchPath> paths, SearchPaths description, string remarks)
    {
        var objective = description.Objective;
        string caption = $"{objective.Name} along each search.{remarks}";
        var figure = new Figure("ascent", caption, new("step") { Whole = true }, new(Captions.Label(objective)));
        foreach (var path in paths)
        {
            figure.Line(path.Of(description.Step), path.Of(objective), path.Label, path.Stroke);
        }

        return figure;
    }

    private static Scale ScaleOf(FigureAxis variable, List<SearchPath> paths)
    {
        double[] seen = [.. paths.SelectMany(path => path.Of(variable.Column)).Where(double.IsFinite).DefaultIfEmpty()];
        bool wantsLog = variable.Log || seen.Max() > LogScaleRatio * seen.Min();
        return new(Captions.Label(variable.Column), wantsLog && seen.Min() > 0);
    }

    private sealed record SearchPath(RowBuffer Steps, int[] Rows, string Label, Stroke Stroke)
    {
        public double[] Of(Column column) => Steps.NumbersOf(column, Rows);
    }
}

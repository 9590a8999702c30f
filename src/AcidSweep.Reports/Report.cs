using System.Text;

namespace AcidSweep.Reports;

/// <summary>Writes a run's page and figures, as a plan describes them, from a bounded summary of its rows.</summary>
internal static class Report
{
    private const int MostFigures = 24;

    /// <summary>Values in many slices must leave room for the figures that come after them.</summary>
    private const int MostFiguresOfValuesAmongOthers = 16;
    private const int LongestFileName = 40;

    /// <summary>Figures past this many bytes are linked from the page instead of embedded.</summary>
    private const int PageBudget = 3_200_000;

    /// <summary>An SVG is sharper, so up to this size it is embedded even if the PNG is smaller.</summary>
    private const int SmallSvgBytes = 150_000;

    /// <summary>Returns the number of figures.</summary>
    public static int Write(StoredRun run, ReportPlan plan)
    {
        var view = new RunView(run);
        var survey = new Lazy<Survey>(() => new(view, plan));
        ReportFiles.Delete(run.Folder);
        List<PageFigure> shown = [];
        int embedded = 0;
        foreach (var figure in Draw(plan, view, survey))
        {
            string path = ReportFiles.Figure(run.Folder, shown.Count + 1, FileName(figure.Name));
            var (type, bytes) = Save(figure, path);
            embedded += bytes.Length;
            string? image = embedded <= PageBudget ? $"data:image/{type};base64,{Convert.ToBase64String(bytes)}" : null;
            shown.Add(new(Path.GetFileName(path), figure.Caption, image));
        }

        string excerpt =
            EstimateTable.Render(plan, view)
            + ReplicateTable.Render(plan, view, survey)
            + Excerpt.Render(plan.Excerpt, view, survey);
        using var page = new AtomicFile(ReportFiles.Page(run.Folder));
        page.Write(Encoding.UTF8.GetBytes(Page.Render(run, shown, excerpt)));
        page.Publish();
        return shown.Count;
    }

    /// <summary>The figures that have something to show. Each is made only when it is asked for.</summary>
    public static IEnumerable<Figure> Draw(ReportPlan plan, RunView view, Lazy<Survey> survey)
    {
        int mostOfValues = plan.Figures.Count > 1 ? MostFiguresOfValuesAmongOthers : MostFigures;
        return plan.Figures.SelectMany(FiguresOf).Where(figure => figure.HasData).Take(MostFigures);

        IEnumerable<Figure> FiguresOf(FigureDescription description) =>
            description switch
            {
                ValuesOverAxes values => GridFigures.Draw(values, survey.Value).Take(mostOfValues),
                ClassMap map => MapFigures.Classes(map, survey.Value),
                SearchPaths paths => SearchFigures.Draw(paths, view),
                SearchEvaluations evaluations => EvaluationFigures.Draw(evaluations, view),
                PlaneCurves curves => PlaneFigures.Draw(curves, view),
                DistributionCurves curves => [DistributionFigure.Draw(curves, view)],
                RunningCounts counts => PathFigures.Counts(counts, view),
                ValuesAlongPath values => PathFigures.Values(values, view),
                PhasePortrait portrait => PathFigures.Portraits(portrait, view),
                CurvesWithTicks curves => FitFigures.Curves(curves, view),
                UniformityPlot plot => FitFigures.Uniformity(plot, view),
                Estimates estimates => FitFigures.Intervals(estimates, view),
                _ => throw new NotSupportedException($"Nothing draws a {description.GetType().Name}."),
            };
    }

    private static string FileName(string name) =>
        string.Concat(name.Take(LongestFileName).Select(c => char.IsAsciiLetterOrDigit(c) || c == '_' ? c : '-'));

    /// <summary>Writes a figure in both formats, and returns the one to embed.</summary>
    private static (string Type, byte[] Bytes) Save(Figure figure, string path)
    {
        var (svg, png) = figure.Render();
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path + ".png", png);
        File.WriteAllBytes(path + ".svg", svg);
        return svg.Length <= Math.Max(png.Length, SmallSvgBytes) ? ("svg+xml", svg) : ("png", png);
    }
}

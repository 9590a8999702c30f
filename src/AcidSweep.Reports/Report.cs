namespace AcidSweep.Reports;

/// <summary>Writes a run's page and figures. The figures are chosen from the study's shape, and drawn from a bounded summary of the rows.</summary>
internal static class Report
{
    private const int MostFigures = 24;

    /// <summary>Figures past this many bytes are linked from the page instead of embedded.</summary>
    private const int PageBudget = 3_200_000;

    /// <summary>Returns the number of figures.</summary>
    public static int Write(StoredRun run)
    {
        var subject = new Subject(run);
        var survey = run.Shape.Kind is "sweep" or "optimize" ? new Survey(subject) : null;
        var figures = run.Shape.Kind switch
        {
            "sweep" => GridFigures.Draw(subject, survey!),
            "optimize" => OptimumFigures.Draw(subject, survey!),
            "nullcline" => PlaneFigures.Draw(subject),
            "distribution" => ProcessFigures.Laws(subject),
            _ => ProcessFigures.Paths(subject),
        };
        ReportFiles.Delete(run.Folder);
        List<PageFigure> shown = [];
        int embedded = 0;
        foreach (var figure in figures.Where(figure => figure.HasData).Take(MostFigures))
        {
            string path = ReportFiles.Figure(
                run.Folder,
                shown.Count + 1,
                string.Concat(figure.Name.Take(40).Select(c => char.IsAsciiLetterOrDigit(c) || c == '_' ? c : '-'))
            );
            var (svg, png) = figure.Render();
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllBytes(path + ".png", png);
            File.WriteAllBytes(path + ".svg", svg);
            var (type, bytes) = svg.Length <= Math.Max(png.Length, 150_000) ? ("svg+xml", svg) : ("png", png);
            shown.Add(
                new(
                    Path.GetFileName(path),
                    figure.Caption,
                    (embedded += bytes.Length) <= PageBudget
                        ? $"data:image/{type};base64,{Convert.ToBase64String(bytes)}"
                        : null
                )
            );
        }

        using var page = new AtomicFile(ReportFiles.Page(run.Folder));
        page.Write(System.Text.Encoding.UTF8.GetBytes(Page.Render(subject, shown, survey?.Best)));
        page.Publish();
        return shown.Count;
    }
}

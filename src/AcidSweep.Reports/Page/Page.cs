using System.Text.Encodings.Web;
using System.Text.Json;

namespace AcidSweep.Reports;

/// <summary>A figure on the page.</summary>
/// <param name="File">Its file's name, less the ending.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Image">Its image as a data address, if the page has room for it.</param>
internal sealed record PageFigure(string File, string Caption, string? Image);

/// <summary>The HTML page. It has no script, its policy forbids every request, and all text in it is escaped.</summary>
internal static class Page
{
    private const int MostCauses = 50;
    private const int MostCautions = 10;
    private const int MostSessions = 50;
    private const int LongestStudy = 50_000;
    private const int FingerprintShown = 17;
    private const string Policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
    private const string Css = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; }
        body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.7rem; margin-bottom: 0; overflow-wrap: anywhere; }
        h2 { font-size: 1.2rem; margin-top: 2rem; }
        .figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(32rem, 100%), 1fr)); }
        .figures { gap: 1.5rem; }
        figure { margin: 0; }
        img { width: 100%; }
        figcaption { font-size: .9rem; color: #444; }
        .scroll { overflow-x: auto; }
        table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
        th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
        th, td { white-space: pre; }
        pre { background: #f5f5f5; padding: .7rem; overflow-x: auto; font-size: .85rem; }
        .warning { color: #a03000; }
        """;

    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Render(StoredRun run, List<PageFigure> figures, string excerpt)
    {
        string title = Html.Text(run.Shape.Title);
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <link rel="icon" href="data:,"><title>{title}</title><style>{Css}</style></head><body>
            <h1>{title}</h1>
            {State(run)}{Cautions(run)}
            <div class="figures">{string.Concat(figures.Select(FigureHtml))}</div>
            {excerpt}
            {Failures(run)}
            {Loading(run)}
            {Provenance(run.Manifest)}
            </body></html>

            """;
    }

    private static string State(StoredRun run)
    {
        var shape = run.Shape;
        string stored = $"{Plural.Share(run.Done, shape.Points, "point")} in {Plural.Of(run.Rows, "row")}";
        string health = run.Failed == 0 ? "all ok" : Invariant($"{run.Failed:n0} not ok");
        string style = run.Failed > 0 || run.Done < shape.Points ? " class=\"warning\"" : "";
        return $"<p{style}>{Html.Text($"{shape.Kind}, {run.State}: {stored}; {health}.")}</p>";
    }

    private static string Cautions(StoredRun run)
    {
        var sentences = run.Cautions()
            .Take(MostCautions)
            .Select(one => $"Caution, at {Plural.Of(one.Points, "point")}: {one.Text}.");
        return string.Concat(sentences.Select(sentence => $"\n<p class=\"warning\">{Html.Text(sentence)}</p>"));
    }

    private static string FigureHtml(PageFigure figure)
    {
        string caption = Html.Text(figure.Caption);
        string image = figure.Image is null ? "" : $"<img src=\"{figure.Image}\" alt=\"{caption}\">";
        string links = $"<a href=\"figures/{figure.File}.svg\">SVG</a> <a href=\"figures/{figure.File}.png\">PNG</a>";
        return $"\n<figure>{image}<figcaption>{caption} {links}</figcaption></figure>";
    }

    private static string Failures(StoredRun run)
    {
        if (run.Failed == 0)
        {
            return "";
        }

        var causes = run.Causes().Take(MostCauses).Select(CellsOf);
        return Html.Heading("Failures by cause") + Html.Table(["points", "status", "first index", "cause"], causes);
    }

    private static string[] CellsOf(FailureCause cause) =>
        [Invariant($"{cause.Points:n0}"), cause.Status, Invariant($"{cause.FirstIndex}"), cause.Message];

    private static string Loading(StoredRun run)
    {
        var (duckDb, pandas) = StoredRun.LoadingCode(run.Folder);
        string code = Html.Text($"# pandas\nframe = {pandas}\n\n-- DuckDB\n{duckDb}");
        var further = run
            .Shape.AllTables()
            .Skip(1)
            .Select(table => $"\n<p>The table {Html.Text(table.Name)} is beside results, and joins it on index.</p>");
        return $"{Html.Heading("Loading the data")}\n<pre>{code}</pre>{string.Concat(further)}";
    }

    private static string Provenance(Manifest manifest)
    {
        string fingerprint = Spelling.Shorten(manifest.Fingerprint, FingerprintShown);
        string identity = Invariant(
            $"AcidSweep {manifest.ProgramVersion}, format {manifest.FormatVersion}; study {fingerprint}"
        );
        string sessions = Html.Table(
            ["started (UTC)", "seconds", "points", "version", "nodes (workers)"],
            manifest.Sessions.TakeLast(MostSessions).Select(CellsOf)
        );
        string files =
            HashTable("data file", manifest.DataFiles) + HashTable("model's file", manifest.Model?.Files ?? []);
        string study = Html.Text(Spelling.Shorten(JsonSerializer.Serialize(manifest.Study, Indented), LongestStudy));
        return $"{Html.Heading("Provenance")}<p>{Html.Text(identity)}</p>{sessions}{files}"
            + $"<details><summary>The study</summary><pre>{study}</pre></details>";
    }

    private static string HashTable(string what, Dictionary<string, string> hashes) =>
        hashes.Count == 0 ? "" : Html.Table([what, "SHA-256"], hashes.Select(file => new[] { file.Key, file.Value }));

    private static string[] CellsOf(Session session) =>
        [
            Invariant($"{session.Started.UtcDateTime:yyyy-MM-dd HH:mm:ss}"),
            Invariant($"{session.Seconds:f2}"),
            Invariant($"{session.Points:n0}"),
            session.Build is null ? session.ProgramVersion : $"{session.ProgramVersion} (build {session.Build})",
            string.Join(", ", session.Nodes.Select(node => Invariant($"{node.Name} ({node.Workers})"))),
        ];
}

using System.Net;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace AcidSweep.Reports;

/// <summary>A figure's file name without its ending, its caption, and its image as a data address if the page has room for it.</summary>
internal sealed record PageFigure(string File, string Caption, string? Image);

/// <summary>The HTML page. It has no script, its policy forbids every request, and all text in it is escaped.</summary>
internal static class Page
{
    private const int MostColumns = 40;
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.7rem; margin-bottom: 0; overflow-wrap: anywhere; } h2 { font-size: 1.2rem; margin-top: 2rem; }
        .figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(32rem, 100%), 1fr)); gap: 1.5rem; }
        figure { margin: 0; } img { width: 100%; } figcaption { font-size: .9rem; color: #444; }
        .scroll { overflow-x: auto; } table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
        th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; white-space: pre; }
        pre { background: #f5f5f5; padding: .7rem; overflow-x: auto; font-size: .85rem; } .warning { color: #a03000; }
        """;

    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Render(Subject subject, List<PageFigure> figures, long[]? best)
    {
        var (run, shape) = (subject.Run, subject.Shape);
        var (duckDb, pandas) = StoredRun.LoadingCode(run.Folder);
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <link rel="icon" href="data:,"><title>{Text(shape.Title)}</title><style>{Style}</style></head><body>
            <h1>{Text(shape.Title)}</h1>
            <p{(run.Failed > 0 || run.Done < shape.Points ? " class=\"warning\"" : "")}>{Text(Invariant(
                $"{shape.Kind}, {run.State}: {run.Done:n0} of {shape.Points:n0} points in {run.Rows:n0} rows; {(run.Failed == 0 ? "all ok" : Invariant($"{run.Failed:n0} not ok"))}."))}</p>
            <div class="figures">{string.Concat(figures.Select(FigureHtml))}</div>
            {Rows(subject, best)}
            {Failures(run)}
            <h2>Loading the data</h2>
            <pre>{Text($"# pandas\nframe = {pandas}\n\n-- DuckDB\n{duckDb}")}</pre>
            {(shape.Tables.Count > 1 ? $"<p>The table {Text(shape.Tables[1].Name)} is beside results, and joins it on index.</p>" : "")}
            {Provenance(run.Manifest)}
            </body></html>

            """;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(Spelling.Printable(text));

    private static string FigureHtml(PageFigure figure) =>
        $"\n<figure>{(figure.Image is null ? "" : $"<img src=\"{figure.Image}\" alt=\"{Text(figure.Caption)}\">")}<figcaption>{Text(figure.Caption)} "
        + $"<a href=\"figures/{figure.File}.svg\">SVG</a> <a href=\"figures/{figure.File}.png\">PNG</a></figcaption></figure>";

    private static string Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        var html = new StringBuilder("<div class=\"scroll\"><table>").Append(Row("th", header));
        return html.AppendJoin("", rows.Select(row => Row("td", row))).Append("</table></div>").ToString();

        static string Row(string tag, IEnumerable<string> cells) =>
            $"\n<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Text(Spelling.Shorten(cell, 1_000))}</{tag}>"))}</tr>";
    }

    /// <summary>The best rows, the marked points of a nullcline, or else the first rows.</summary>
    private static string Rows(Subject subject, long[]? best)
    {
        var (shape, run, marked) = (
            subject.Shape,
            subject.Run,
            subject.Shape.Kind == "nullcline" ? subject.Main.Find("marked") : -1
        );
        var found = run.RowsOf(subject.Main, best ?? subject.SomePoints(marked < 0 ? 1 : 10), marked < 0 ? 10 : 50_000);
        var rows = found
            .SelectMany(buffer =>
                Enumerable
                    .Range(0, buffer.Count)
                    .Where(row => marked < 0 || buffer.Numbers(marked)[row] == 1)
                    .Select(row => (buffer, row))
            )
            .Take(20)
            .ToArray();
        int[] columns =
        [
            .. Enumerable
                .Range(0, subject.Main.Columns.Count)
                .Where(column => rows.Any(cell => TextExport.Cell(cell.buffer, cell.row, column).Length > 0))
                .Take(MostColumns),
        ];
        string heading =
            marked >= 0 ? "Marked points"
            : best is null ? "First rows"
            : shape.Points == 1 ? "Result"
            : $"Best rows: the {(shape.Minimize ? "least" : "largest")} {shape.Values[0]}";
        return rows.Length == 0 || shape.Kind == "distribution"
            ? ""
            : $"<h2>{Text(heading)}</h2>"
                + Table(
                    [TableSchema.Index, .. columns.Select(column => subject.Main.Columns[column].Name)],
                    rows.Select(cell =>
                        columns
                            .Select(column => Cell(cell.buffer, cell.row, column))
                            .Prepend(Invariant($"{cell.buffer.Indices[cell.row]}"))
                    )
                );

        static string Cell(RowBuffer rows, int row, int column) =>
            rows.Schema.Columns[column].Type == ColumnType.Number
            && rows.Numbers(column)[row] is var value
            && !double.IsNaN(value)
                ? Invariant($"{value:g9}")
                : TextExport.Cell(rows, row, column);
    }

    private static string Failures(StoredRun run) =>
        run.Failed == 0
            ? ""
            : "<h2>Failures by cause</h2>"
                + Table(
                    ["points", "status", "first index", "cause"],
                    run.Causes()
                        .Take(50)
                        .Select(cause =>
                            new[]
                            {
                                Invariant($"{cause.Points:n0}"),
                                cause.Status,
                                Invariant($"{cause.FirstIndex}"),
                                cause.Message,
                            }
                        )
                );

    private static string Provenance(Manifest manifest) =>
        $"<h2>Provenance</h2><p>{Text(Invariant($"AcidSweep {manifest.ProgramVersion}, format {manifest.FormatVersion}; study {Spelling.Shorten(manifest.Fingerprint, 17)}"))}</p>"
        + Table(
            ["started (UTC)", "seconds", "points", "version", "nodes (workers)"],
            manifest
                .Sessions.TakeLast(50)
                .Select(session =>
                    new[]
                    {
                        Invariant($"{session.Started.UtcDateTime:yyyy-MM-dd HH:mm:ss}"),
                        Invariant($"{session.Seconds:f2}"),
                        Invariant($"{session.Points:n0}"),
                        session.ProgramVersion,
                        string.Join(", ", session.Nodes.Select(node => Invariant($"{node.Name} ({node.Workers})"))),
                    }
                )
        )
        + (
            manifest.DataFiles.Count == 0
                ? ""
                : Table(["data file", "SHA-256"], manifest.DataFiles.Select(file => new[] { file.Key, file.Value }))
        )
        + $"<details><summary>The study</summary><pre>{Text(Spelling.Shorten(JsonSerializer.Serialize(manifest.Study, Indented), 50_000))}</pre></details>";
}

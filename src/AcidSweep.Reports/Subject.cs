using System.Globalization;
using System.Text.Json;

namespace AcidSweep.Reports;

/// <summary>A run as the figures see it: its columns' names and units, its models, and a few of its points.</summary>
internal sealed class Subject(StoredRun run)
{
    public StoredRun Run => run;

    public StudyShape Shape => run.Shape;

    public TableSchema Main => Shape.Tables[0];

    /// <summary>What each model's columns start with; one empty prefix for a single model.</summary>
    public string[] Prefixes { get; } =
        run.Manifest.Study.TryGetProperty("models", out var models) && models.ValueKind == JsonValueKind.Object
            ? [.. models.EnumerateObject().Select(model => model.Name + "_")]
            : [""];

    public static string Number(double value) =>
        value.ToString("G4", CultureInfo.InvariantCulture).Replace("E", "e", StringComparison.Ordinal);

    /// <summary>At most <paramref name="most"/> positions, evenly spread over a count, both ends included.</summary>
    public static long[] Spread(long count, int most) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Min(count, most))
                .Select(i => count <= most ? i : (long)((Int128)i * (count - 1) / Math.Max(most - 1, 1))),
        ];

    /// <summary>A numeric column's cells.</summary>
    public static double[] Cells(RowBuffer rows, string column) => [.. rows.Numbers(rows.Schema.Find(column))];

    /// <summary>A column's name without its model's label, and that label.</summary>
    public (string Quantity, string Model) Split(string column) =>
        Prefixes.Where(prefix => column.StartsWith(prefix, StringComparison.Ordinal)).MaxBy(prefix => prefix.Length)
            is { Length: > 0 } prefix
            ? (column[prefix.Length..], prefix[..^1])
            : (column, "");

    /// <summary>An axis label, with the column's unit.</summary>
    public string Label(string column, string? shownAs = null) =>
        Spelling.Shorten(shownAs ?? column, 50)
        + (
            Shape.Tables.SelectMany(table => table.Columns).FirstOrDefault(known => known.Name == column)?.Unit
                is { Length: > 0 } unit
                ? $" ({Spelling.Shorten(unit, 20)})"
                : ""
        );

    /// <summary>The main table with only these columns.</summary>
    public TableSchema Projection(IEnumerable<string> columns) =>
        new(Main.Name, [.. columns.Distinct().Select(name => Main.Columns[Main.Find(name)])]);

    /// <summary>Indices spread over those that are stored.</summary>
    public long[] SomePoints(int most) =>
        [
            .. Spread(run.Done, most)
                .Select(position =>
                    run.Contents.Done.Ranges.Select(range =>
                            range.Start + ((position -= range.Length) < 0 ? position + range.Length : long.MinValue)
                        )
                        .First(index => index >= 0)
                ),
        ];

    /// <summary>The values that tell the point of these rows from the others.</summary>
    public string Describe(RowBuffer rows) =>
        string.Join(
            ", ",
            Shape.Axes.Take(4).Select(axis => $"{axis.Name} = {Number(rows.Numbers(rows.Schema.Find(axis.Name))[0])}")
        );

    /// <summary>Says so if only some points are drawn.</summary>
    public string Selection(int shown) =>
        shown < run.Done ? Invariant($" {shown} of the {run.Done:n0} points are shown.") : "";
}

using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Tests;

/// <summary>Where today's rows are meant to differ from those of release 0.1.0, and why.</summary>
internal static class Corrections
{
    /// <summary>They have a telegraph's law, which the method of steps gives to 1e-9 and cells gave to 1e-4.</summary>
    private static readonly string[] SolvedBySteps =
    [
        "sweep-of-two-models",
        "dark-current-acid.json",
        "linear-filter-acid.json",
        "linear-filter-distance.json",
    ];

    private static readonly (string Study, int Row, string Column, double Value)[] Numbers =
    [
        // The cells' density was off in the fifth digit. The release's own tends to this value on finer meshes.
        ("dark-current-acid.json", 95, "pdf", 0.5039692),
        // The first level is the law's lower edge, with no mass below it. The release had rounded it into the pole.
        ("linear-filter-acid.json", 0, "exact_pdf", 0),
        ("linear-filter-acid.json", 0, "exact_cdf", 0),
        // From the better law. It moved by 1.3e-7, where the release stated an error of 1.2e-5.
        ("linear-filter-distance.json", 1, "wasserstein", 0.01413255),
        // The release's 200,000 events did not reach the tolerance of 1%, so the same path now goes on for longer.
        ("linear-filter-distance.json", 1, "path_distance", 0.01537247),
    ];

    /// <summary>A row that the release gave, as it should have been.</summary>
    public static JsonElement Apply(string study, int row, JsonElement released)
    {
        if (!SolvedBySteps.Contains(study) && Numbers.All(cell => cell.Study != study))
        {
            return released;
        }

        var cells = JsonObject.Create(released);
        foreach (var correction in Numbers.Where(cell => cell.Study == study && cell.Row == row))
        {
            cells[correction.Column] = correction.Value;
        }

        foreach (string column in (string[])["method", "exact_method"])
        {
            if (SolvedBySteps.Contains(study) && (string)cells[column] == "interpolated-grid")
            {
                cells[column] = "steps";
            }
        }

        return JsonElement.Parse(cells.ToJsonString());
    }
}

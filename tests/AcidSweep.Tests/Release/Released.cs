using System.Text.Json;

namespace AcidSweep.Tests;

/// <summary>What release 0.1.0 left behind, and how today's rows are held to its rows.</summary>
internal static class Released
{
    /// <summary>An optimum's position is known to about the square root of its value's precision.</summary>
    private const double RelativeTolerance = 1e-6;

    /// <summary>For values that are zero but for rounding, such as the multiplier of a slack bound.</summary>
    private const double AbsoluteTolerance = 1e-9;

    /// <summary>These describe the work, which may change, and not the answer. They only have to exist.</summary>
    private static readonly string[] Diagnostics = ["error_estimate", "_error", "residual", "evaluations", "message"];

    public static string PathOf(string name) => DataPath(Path.Combine("release-0.1.0", name));

    public static JsonElement[] ParseLines(string jsonLines) =>
        [.. jsonLines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    public static void AssertSameAnswer(JsonElement released, JsonElement today)
    {
        foreach (var cell in released.EnumerateObject())
        {
            Assert.True(today.TryGetProperty(cell.Name, out var value), $"the column {cell.Name} is gone");
            if (Diagnostics.Any(ending => cell.Name.EndsWith(ending, StringComparison.Ordinal)))
            {
                continue;
            }

            if (cell.Value.ValueKind == JsonValueKind.Number && value.ValueKind == JsonValueKind.Number)
            {
                double expected = cell.Value.GetDouble();
                double allowed = AbsoluteTolerance + (RelativeTolerance * Math.Abs(expected));
                Near(expected, value.GetDouble(), allowed, $"{cell.Name} in {today}");
            }
            else
            {
                Assert.Equal(cell.Value.GetRawText(), value.GetRawText());
            }
        }
    }
}

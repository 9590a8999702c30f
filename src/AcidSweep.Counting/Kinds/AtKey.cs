using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>The key "at": the intensities of a distribution, or the times of a trace.</summary>
internal static class AtKey
{
    public const string Name = "at";
    public const string Description = "Intensities of a distribution, or times of a trace.";
    private const int MostValues = 100_000;

    /// <summary>The values, or null if the study leaves them open.</summary>
    public static double[]? Resolve(Values? at, Place study)
    {
        if (at is null or UnreadValues or SingleValue { Formula.Text: "auto" })
        {
            return null;
        }

        var axis = Axis.Of(at, study[Name]);
        if (axis.Count > MostValues)
        {
            throw study[Name].Error($"'at' has more than the limit of {MostValues} values");
        }

        return [.. Enumerable.Range(0, (int)axis.Count).Select(position => axis[position])];
    }
}

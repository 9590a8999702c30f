using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>Colours dots by the rank of a value, which no outlier can spoil.</summary>
internal static class Quantiles
{
    private const int Count = 5;

    /// <summary>The colour scale's yellow end is too pale for dots on white.</summary>
    private const double PalestColour = 0.92;

    /// <summary>Equal parts of some sorted items, from the darkest colour to the palest.</summary>
    public static IEnumerable<(Color Colour, T[] Part)> Of<T>(IReadOnlyCollection<T> sorted)
    {
        var colours = new ScottPlot.Colormaps.Viridis();
        int perQuantile = Math.Max((sorted.Count + Count - 1) / Count, 1);
        return sorted
            .Chunk(perQuantile)
            .Select((part, rank) => (colours.GetColor(PalestColour * rank / (Count - 1)), part));
    }

    /// <summary>The legend's words for a part that has these two ends.</summary>
    public static string Label(double one, double other)
    {
        string least = Captions.Number(Math.Min(one, other));
        string most = Captions.Number(Math.Max(one, other));
        return least == most ? least : $"{least} to {most}";
    }
}

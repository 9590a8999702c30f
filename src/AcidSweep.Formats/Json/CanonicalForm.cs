using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>
/// A form of a study that is the same for files that differ only in how they are written. Its hash is in every result
/// folder, so it is part of the stored format: no change here may alter it for a study that was right before.
/// </summary>
internal static class CanonicalForm
{
    /// <summary>Under these keys the order of members decides indices or columns.</summary>
    private static readonly string[] OrderedKeys = ["parameters", "models", "over", "plane", "states", "outputs"];

    /// <summary>These have no bearing on any value.</summary>
    private static readonly string[] CosmeticKeys = ["$schema", "title", "units"];

    /// <summary>Stating one of these is the same as leaving it out.</summary>
    private static readonly (string Key, string Literal)[] Defaults =
    [
        ("kind", Study.DefaultKind),
        ("method", "auto"),
        ("algorithm", "gradient"),
        ("seed", "0"),
        ("errors", "false"),
    ];

    public static StudyNode Of(StudyNode node)
    {
        // A seed, or any other integer, may have more digits than a double.
        bool wouldRound = node.Digits is { } integer && !TypedValue.SurvivesAsDouble(integer);
        bool respelled = node.Kind == JsonValueKind.Number && node.Key != "seed" && !wouldRound;
        var copy = new StudyNode(
            node.Kind,
            node.Place,
            node.Key,
            respelled ? Invariant($"{node.Number}") : node.Literal
        );
        IEnumerable<StudyNode> children = node.Children;
        if (node.Kind == JsonValueKind.Object && node.Key.Length == 0)
        {
            children = children.Where(member => !IsInert(member));
        }

        if (node.Kind == JsonValueKind.Object && !OrderedKeys.Contains(node.Key))
        {
            children = children.OrderBy(member => member.Key, StringComparer.Ordinal);
        }

        copy.Children.AddRange(children.Select(Of));
        return copy;
    }

    private static bool IsInert(StudyNode member) =>
        CosmeticKeys.Contains(member.Key) || Defaults.Contains((member.Key, member.Literal));
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace AcidSweep.Counting;

/// <summary>Reads a reaction such as "2 A + B -> C : k * A * (A - 1) * B".</summary>
internal static partial class ReactionParser
{
    private const string Arrow = "->";
    private const string Form = "as in \"A + B -> C : k * A * B\"";

    /// <summary>A larger step would leave no room for states between.</summary>
    private const int LargestCoefficient = 100_000;

    public static bool IsName(string text) => Term().Match(text).Groups["name"].Value == text && text.Length > 0;

    /// <exception cref="InputException">It is no reaction of these species.</exception>
    public static Reaction Parse(string text, string[] species, Place place)
    {
        string[] parts = text.Split(':', count: 2, StringSplitOptions.TrimEntries);
        string name = Spelling.Shorten(parts[0]);
        string[] sides = parts[0].Split(Arrow, StringSplitOptions.TrimEntries);
        if (parts[0].Contains('<', StringComparison.Ordinal))
        {
            throw place.Error($"\"{name}\" must go one way: write the two directions as two reactions, {Form}");
        }

        if (sides.Length != 2)
        {
            throw place.Error($"the reaction \"{name}\" needs one '{Arrow}', {Form}");
        }

        if (parts is not [_, { Length: > 0 }])
        {
            throw place.Error($"the reaction \"{name}\" needs a colon and then its propensity, {Form}");
        }

        var change = new int[species.Length];
        AddSide(sides[0], sign: -1);
        AddSide(sides[1], sign: 1);
        if (!change.AsSpan().ContainsAnyExcept(0))
        {
            throw place.Error($"the reaction \"{name}\" changes nothing");
        }

        var propensity = ExpressionParser.Parse(parts[1], place.Error);
        propensity.RefuseClash(species, "a species", place);
        int[] reads = [.. propensity.Names.Select(read => Array.IndexOf(species, read)).Where(read => read >= 0)];
        return new(name, change, propensity, reads);

        void AddSide(string side, int sign)
        {
            foreach (string term in side is "" or "0" or "∅" ? [] : side.Split('+', StringSplitOptions.TrimEntries))
            {
                var (count, own) = ParseTerm(term, name, place);
                change[Array.IndexOf(species, place.Choose("species", own, species))] += sign * count;
            }
        }
    }

    private static (int Count, string Species) ParseTerm(string term, string reaction, Place place)
    {
        var match = Term().Match(term);
        string digits = match.Groups["count"].Success ? match.Groups["count"].Value : "1";
        bool isCounted = int.TryParse(digits, CultureInfo.InvariantCulture, out int count);
        if (!match.Success || !isCounted || count is < 1 or > LargestCoefficient)
        {
            throw place.Error(
                $"in the reaction \"{reaction}\", \"{Spelling.Shorten(term)}\" must be a species, "
                    + $"perhaps after a whole number from 1 to {LargestCoefficient}"
            );
        }

        return (count, match.Groups["name"].Value);
    }

    [GeneratedRegex(@"^((?<count>[0-9]+)\s*(\*\s*)?)?(?<name>[\p{L}_][\p{L}0-9_]*)\z")]
    private static partial Regex Term();
}

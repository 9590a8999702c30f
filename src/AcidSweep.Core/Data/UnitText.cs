using System.Text.RegularExpressions;

namespace AcidSweep.Core;

/// <summary>Recognizes units of measurement, in a header or in a row of their own. Nothing converts them.</summary>
internal static partial class UnitText
{
    private const string OfTime =
        @"(?i:[munpµμ]?s(ec)?s?|(milli|micro|nano|pico)?seconds?|min(ute)?s?|h(ou)?rs?|h|d(ays?)?|weeks?|y(ea)?rs?"
        + "|ticks?|samples?|frames?|utc)";

    private const string OfOthers =
        @"([GMkcmunpµμ]?(Hz|hz|HZ|m|g|A|V|W|J|N|K|F|M|L|l|S|T|Pa|eV|mol|Ω|[Oo]hms?|rad|bar)|°[CF]?|%|dB|[acp]pm|cps"
        + @"|(?i:deg(rees?)?|counts?|event[s]?|spikes?|photons?|bits?|nats?|time|a\.?u\.?))";

    /// <summary>One unit, perhaps to a power.</summary>
    private const string Factor = $@"({OfTime}|{OfOthers})(\^?[-−⁻]?[1-4¹²³])?";

    /// <summary>No unit is so long, and the patterns need not be tried on more.</summary>
    private const int LongestUnit = 40;

    /// <summary>Whether it is a unit such as "1/s", "mV" or "per day", or any text in brackets.</summary>
    public static bool IsUnit(string text) =>
        text.Length <= LongestUnit && !text.Equals("n/a", StringComparison.OrdinalIgnoreCase) && Unit().IsMatch(text);

    public static bool IsUnitOfTime(string text) => text.Length <= LongestUnit && UnitOfTime().IsMatch(text);

    /// <summary>
    /// A header such as "rate (1/s)", "t [ms]", "t / ms" or "t in ms" in its two parts; or else null.
    /// </summary>
    public static (string Name, string Unit)? Split(string header)
    {
        int bracket = header.AsSpan().IndexOfAny('(', '[', '（');
        if (bracket > 0 && header is [.., ')' or ']' or '）'])
        {
            return (header[..bracket].TrimEnd(' ', '_', ','), header[(bracket + 1)..^1].Trim());
        }

        foreach (string link in (string[])["/", " in ", ","])
        {
            if (
                header.Split(link, 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var unit]
                && IsUnit(unit)
            )
            {
                return (name, unit);
            }
        }

        return null;
    }

    [GeneratedRegex($@"^(\([^()]*\)|\[[^\[\]]*\]|[-–]|(1 ?/ ?|/|per |in )?{Factor}(( ?[/*·] ?| per | ){Factor})*)\z")]
    private static partial Regex Unit();

    [GeneratedRegex($@"^{OfTime}\z")]
    private static partial Regex UnitOfTime();
}

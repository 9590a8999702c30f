using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>
/// A regular expression that cannot take for ever. The usual engine starts quickest, but may backtrack without end. The
/// linear one then takes over, unless the pattern has a lookaround or a backreference.
/// </summary>
internal sealed class Pattern
{
    /// <summary>What the usual engine gets for one window of text. A sound pattern needs milliseconds.</summary>
    public static readonly TimeSpan QuickLimit = TimeSpan.FromSeconds(1);

    /// <summary>What a pattern gets when nothing else is left to try.</summary>
    public static readonly TimeSpan FinalLimit = TimeSpan.FromSeconds(5);

    private const RegexOptions Options = RegexOptions.Multiline | RegexOptions.CultureInvariant;

    private readonly Lazy<Regex> fallback;

    /// <exception cref="RegexParseException">It is no regular expression.</exception>
    public Pattern(string text)
    {
        Quick = new(text, Options, QuickLimit);
        fallback = new(() => CreateFallback(text));
    }

    public Regex Quick { get; }

    public Regex Fallback => fallback.Value;

    private static Regex CreateFallback(string text)
    {
        try
        {
            return new(text, Options | RegexOptions.NonBacktracking, FinalLimit);
        }
        catch (NotSupportedException)
        {
            // A busy machine may have been the only trouble.
            return new(text, Options, FinalLimit);
        }
    }
}

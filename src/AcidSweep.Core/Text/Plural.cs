namespace AcidSweep.Core;

/// <summary>Words that agree with a count.</summary>
internal static class Plural
{
    /// <summary>As in "1 point" and "2,000 points".</summary>
    public static string Of(long count, string noun) => Invariant($"{count:n0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>As in "3 of 8 points".</summary>
    public static string Share(long part, long whole, string noun) => Invariant($"{part:n0} of {Of(whole, noun)}");

    public static string IsOrAre(long count) => count == 1 ? "is" : "are";

    /// <summary>As in "3 of 8 points are" and "1 of 8 points is".</summary>
    public static string ShareIs(long part, long whole, string noun) =>
        $"{Share(part, whole, noun)} {IsOrAre(whole == 1 ? whole : part)}";
}

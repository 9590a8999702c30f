namespace AcidSweep.Core;

internal static class Plural
{
    /// <summary>A count with its noun: "1 row", "2,000 rows".</summary>
    public static string Of(long count, string noun) => Invariant($"{count:n0} {noun}{(count == 1 ? "" : "s")}");
}

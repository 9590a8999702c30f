using System.Reflection;

namespace AcidSweep.Core;

/// <summary>What identifies this build in results and between the nodes of a cluster.</summary>
internal static class Product
{
    /// <summary>Enough that two builds never share them by chance, and few enough to read out.</summary>
    private const int BuildDigits = 12;

    public static string Version { get; } = Own.GetName().Version!.ToString(3);

    /// <summary>
    /// A hash of all the source, which the project file embeds. Two builds of one version differ in it, unless they are
    /// of the same source, wherever that was compiled.
    /// </summary>
    public static string Build { get; } = ReadSourceHash()[..BuildDigits];

    private static Assembly Own => typeof(Product).Assembly;

    private static string ReadSourceHash()
    {
        using var reader = new StreamReader(Own.GetManifestResourceStream("source-hash")!);
        return reader.ReadToEnd();
    }
}

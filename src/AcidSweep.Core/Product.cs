namespace AcidSweep.Core;

/// <summary>What identifies this build in results and between the nodes of a cluster.</summary>
internal static class Product
{
    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);
}

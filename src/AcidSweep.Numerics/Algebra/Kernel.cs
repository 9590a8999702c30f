using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>How the inner loops are compiled.</summary>
internal static class Kernel
{
    /// <summary>
    /// For an inner loop. It is optimized at its first call, since vector code is tens of times slower until then, and
    /// it stays out of its caller, whose budget for inlining it would use up.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Several doubles computed at once, laid out side by side. A kernel that gives each lane a problem of its own has the
/// same results at any width.
/// </summary>
internal interface ILanes<T> : IArithmetic<T>
    where T : unmanaged, ILanes<T>
{
    // C# does not look for conversions in base interfaces.
    static abstract implicit operator T(double value);

    static abstract T Abs(T x);

    /// <summary>A positive x times the power of two that brings it within a factor of 3/2 of a target.</summary>
    static abstract T ScaleTowards(T x, T target, out T doublings);

    /// <summary>The larger of each pair, or NaN if either is.</summary>
    static abstract T Max(T a, T b);
}

/// <summary>Moves doubles into and out of vectors of any width.</summary>
internal static class LaneAccess<T>
    where T : unmanaged, ILanes<T>
{
    public static int Width => Unsafe.SizeOf<T>() / sizeof(double);

    /// <summary>The vector that starts at a cell of a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At(Span<double> column, int first) => ref MemoryMarshal.Cast<double, T>(column[first..])[0];

    /// <summary>The same memory, seen as doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Of(ref T vector) => MemoryMarshal.Cast<T, double>(new Span<T>(ref vector));

    /// <summary>Some cells of a column, as a vector. Spare lanes repeat the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Gather(ReadOnlySpan<double> column, ReadOnlySpan<int> positions)
    {
        T vector = default;
        var lanes = Of(ref vector);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane] = column[positions[Math.Min(lane, positions.Length - 1)]];
        }

        return vector;
    }
}

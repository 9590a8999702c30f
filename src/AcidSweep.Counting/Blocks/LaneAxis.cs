using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>A different <see cref="ShareAxis"/> in each lane.</summary>
internal readonly struct LaneAxis<T>
    where T : unmanaged, ILanes<T>
{
    private readonly T lowOffset;
    private readonly T highOffset;
    private readonly T centre;
    private readonly T halfRange;
    private readonly T slope;

    [MethodImpl(Kernel.Hot)]
    public LaneAxis(T lowOffset, T highOffset)
    {
        this.lowOffset = lowOffset;
        this.highOffset = highOffset;
        T bottom = T.Log(lowOffset / (highOffset + 1.0));
        T top = T.Log((lowOffset + 1.0) / highOffset);
        centre = 0.5 * (top + bottom);
        halfRange = 0.5 * (top - bottom);
        slope = 1.0 / halfRange;
    }

    /// <summary>The logarithm of the shifted odds of the share own/total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReducedLog<T> LogOfOdds(T own, T rest, T total) =>
        ReducedLog<T>.OfQuotient(T.MultiplyAdd(lowOffset, total, own), T.MultiplyAdd(highOffset, total, rest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Coordinate(T logOfOdds) => slope * (logOfOdds - centre);

    /// <summary>The share at a coordinate. Rounding never takes it out of [0, 1].</summary>
    [MethodImpl(Kernel.Hot)]
    public T Share(double coordinate)
    {
        T shiftedOdds = T.Exp(centre + (coordinate * halfRange));
        T share = T.Max(((shiftedOdds * (highOffset + 1.0)) - lowOffset) / (shiftedOdds + 1.0), 0.0);
        return T.IfLess(1.0, share, then: 1.0, otherwise: share);
    }
}

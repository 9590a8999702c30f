using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// A coordinate in [−1, 1] for a share u in [0, 1], linear in the logarithm of the shifted odds
/// (u + LowOffset)/(1 − u + HighOffset). The offsets stand for the nearest singularities beyond each end. The logarithm
/// pushes those away, so that polynomials in the coordinate converge fast.
/// </summary>
internal readonly struct ShareAxis
{
    /// <summary>A smaller offset would be lost in the rounding of a share near 1.</summary>
    private const double MinOffset = 1e-14;

    /// <summary>
    /// With this offset the coordinate is all but linear in the share, and a larger one gains nothing.
    /// </summary>
    private const double MaxOffset = 2;

    /// <summary>The logarithm of the shifted odds at the coordinate 0.</summary>
    private readonly double centre;

    public ShareAxis(double lowOffset, double highOffset)
    {
        LowOffset = Math.Clamp(lowOffset, MinOffset, MaxOffset);
        HighOffset = Math.Clamp(highOffset, MinOffset, MaxOffset);
        double bottom = Math.Log(LowOffset / (1 + HighOffset));
        double top = Math.Log((1 + LowOffset) / HighOffset);
        centre = (top + bottom) / 2;
        Slope = 2 / (top - bottom);
    }

    public double LowOffset { get; }

    public double HighOffset { get; }

    /// <summary>The coordinate's slope against the logarithm, and so the inverse of that one's half range.</summary>
    public double Slope { get; }

    /// <summary>The coordinate of the share own/(own + rest).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Coordinate<T>(T own, T rest)
        where T : unmanaged, IArithmetic<T> => CoordinateOfOdds(ShiftedOdds(own, rest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ShiftedOdds<T>(T own, T rest)
        where T : unmanaged, IArithmetic<T>
    {
        T total = own + rest;
        return (own + (LowOffset * total)) / (rest + (HighOffset * total));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T CoordinateOfOdds<T>(T shiftedOdds)
        where T : unmanaged, IArithmetic<T> => Slope * (T.Log(shiftedOdds) - centre);

    /// <summary>The share at a coordinate.</summary>
    public double Share(double coordinate)
    {
        double shiftedOdds = Math.Exp(centre + (coordinate / Slope));
        return Math.Clamp(((shiftedOdds * (1 + HighOffset)) - LowOffset) / (1 + shiftedOdds), 0, 1);
    }
}

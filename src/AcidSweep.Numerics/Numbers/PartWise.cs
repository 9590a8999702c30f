using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace AcidSweep.Numerics;

/// <summary>
/// Treats a scalar as a list of parts, its value and each derivative. That is how errors are kept: the error of a
/// scalar is another scalar, none of whose parts is negative.
/// </summary>
internal static class PartWise
{
    /// <summary>The order of each part of a <see cref="HyperDual"/>. The other scalars have the first few.</summary>
    private static ReadOnlySpan<int> Orders => [0, 1, 1, 1, 2, 2, 2, 3];

    /// <summary>The parts, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Of<T>(ref T x)
        where T : unmanaged, IScalar<T> => Elementary.Parts(new Span<T>(ref x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Abs<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        if (IsRegister<T>())
        {
            return FromRegister<T>(Vector256.Abs(AsRegister(x)));
        }

        foreach (ref double part in Of(ref x))
        {
            part = Math.Abs(part);
        }

        return x;
    }

    /// <summary>The larger of each pair of parts, or NaN if either is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Max<T>(T a, T b)
        where T : unmanaged, IScalar<T>
    {
        if (IsRegister<T>())
        {
            return FromRegister<T>(Vector256.Max(AsRegister(a), AsRegister(b)));
        }

        var larger = Of(ref a);
        var other = Of(ref b);
        for (int i = 0; i < larger.Length; i++)
        {
            larger[i] = Math.Max(larger[i], other[i]);
        }

        return a;
    }

    /// <summary>The smaller of each pair of parts, or NaN if either is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Min<T>(T a, T b)
        where T : unmanaged, IScalar<T> => -Max(-a, -b);

    /// <summary>The same derivatives, with another value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T WithValue<T>(T x, double value)
        where T : unmanaged, IScalar<T>
    {
        if (IsRegister<T>())
        {
            return FromRegister<T>(AsRegister(x).WithElement(0, value));
        }

        Of(ref x)[0] = value;
        return x;
    }

    /// <summary>The same scalar, with NaN for each derivative above an order.</summary>
    public static T UpToOrder<T>(T x, int order)
        where T : unmanaged, IScalar<T>
    {
        var parts = Of(ref x);
        for (int i = 1; i < parts.Length; i++)
        {
            parts[i] = Orders[i] > order ? double.NaN : parts[i];
        }

        return x;
    }

    /// <summary>The scalar as it would be if every direction were longer by a factor.</summary>
    public static T Stretch<T>(T x, double factor)
        where T : unmanaged, IScalar<T>
    {
        var parts = Of(ref x);
        for (int i = 1; i < parts.Length; i++)
        {
            parts[i] *= Math.Pow(factor, Orders[i]);
        }

        return x;
    }

    /// <summary>
    /// The largest ratio of a derivative's error to what it is allowed, up to an order. A derivative that does not
    /// exist has the error NaN, and is passed over.
    /// </summary>
    public static double WorstRatio<T>(T error, T allowed, int order)
        where T : unmanaged, IScalar<T>
    {
        var errors = Of(ref error);
        var limits = Of(ref allowed);
        double worst = 0;
        for (int i = 1; i < errors.Length && Orders[i] <= order; i++)
        {
            if (errors[i] > worst * limits[i])
            {
                worst = errors[i] / limits[i];
            }
        }

        return worst;
    }

    /// <summary>A <see cref="Dual"/> stays in its register, since going through memory would stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsRegister<T>() => typeof(T) == typeof(Dual);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> AsRegister<T>(T x)
        where T : unmanaged => Unsafe.BitCast<T, Vector256<double>>(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T FromRegister<T>(Vector256<double> parts)
        where T : unmanaged => Unsafe.BitCast<Vector256<double>, T>(parts);
}

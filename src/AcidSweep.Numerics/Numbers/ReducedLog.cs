using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>
/// The logarithm of 2ⁿ·a/b with a/b near 1, half taken: it is n·ln 2 + 2·artanh s, where s = (a − b)/(a + b). The
/// processor overlaps more of them if one loop reduces them and another sums their series.
/// </summary>
/// <remarks>
/// <see cref="Lanes.Log"/> has the same series without this type, which would not be inlined where vectors are narrow.
/// </remarks>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ReducedLog<T>(T exponent, T a, T b)
    where T : unmanaged, ILanes<T>
{
    private const double Ln2 = 0.6931471805599453;

    private readonly T s = (a - b) / (a + b);

    /// <summary>The logarithm, good to rounding while a/b is between 2/3 and 3/2.</summary>
    public T Value
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            // 2·artanh s = 2s + s³(even + s²·odd), in two halves that the processor sums side by side.
            T square = s * s;
            T fourth = square * square;
            T odd = Quartic(fourth, 2.0 / 21, 2.0 / 17, 2.0 / 13, 2.0 / 9, 2.0 / 5);
            T even = Quartic(fourth, 2.0 / 19, 2.0 / 15, 2.0 / 11, 2.0 / 7, 2.0 / 3);
            T logOfRest = T.MultiplyAdd(s * square, T.MultiplyAdd(square, odd, even), s + s);
            return T.MultiplyAdd(exponent, Ln2, logOfRest);
        }
    }

    /// <summary>
    /// That of a quotient, for one division. Both numbers and their quotient must be normal and positive.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static ReducedLog<T> OfQuotient(T dividend, T divisor)
    {
        T scaled = T.ScaleTowards(divisor, dividend, out T doublings);
        return new(doublings, dividend, scaled);
    }

    [MethodImpl(AggressiveInlining)]
    private static T Quartic(T x, double c4, double c3, double c2, double c1, double c0) =>
        T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(c4, x, c3), x, c2), x, c1), x, c0);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>
/// Eight doubles computed at once. The width is the same on every processor, so sums are taken in the same order;
/// the runtime splits it where registers are narrower.
/// </summary>
internal readonly struct Lanes(Vector512<double> vector) : ILanes<Lanes>
{
    public const int Count = 8;

    // The layout of a double.
    private const int MantissaBits = 52;
    private const int ExponentBias = 1023;
    private const ulong NormalExponents = 2046;
    private const long BitsOfOne = 0x3FF0000000000000;
    private const long BitsOfSqrtHalf = 0x3FE6A09E667F3BCD;

    /// <summary>2⁵²: adding it leaves a small whole number in the low bits.</summary>
    private const double Shifter = 1L << MantissaBits;

    private const double Log2OfE = 1.4426950408889634;
    private const double Ln2 = 0.6931471805599453;

    // ln 2 in two parts. The first ends in zero bits, so that its product with an exponent is exact.
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;

    public Vector512<double> Vector { get; } = vector;

    public double this[int lane] => Vector[lane];

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b) => new(a.Vector + b.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b) => new(a.Vector - b.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a) => new(-a.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b) => new(a.Vector * b.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(double a, Lanes b) => new(a * b.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator /(Lanes a, Lanes b) => new(a.Vector / b.Vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes MultiplyAdd(Lanes a, Lanes b, Lanes c) =>
        new(Vector512.MultiplyAddEstimate(a.Vector, b.Vector, c.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Sqrt(Lanes x) => new(Vector512.Sqrt(x.Vector));

    /// <summary>
    /// eˣ for |x| ≤ 700, as 2ⁿ·eʳ with |r| ≤ (ln 2)/2 (the reduction of Cody and Waite, 1980). Without the runtime's
    /// special cases it is small enough to inline; the benchmark "elementary" compares the two.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Exp(Lanes x)
    {
        var n = Vector512.Round(x.Vector * Log2OfE);
        var r = x.Vector - (n * Ln2High) - (n * Ln2Low);

        // Taylor's series, eʳ = 1 + r + r²(even + r·odd), in two halves that the processor sums side by side.
        var square = r * r;
        var even = Quintic(square, 1.0 / 479001600, 1.0 / 3628800, 1.0 / 40320, 1.0 / 720, 1.0 / 24, 0.5);
        var odd = Quintic(square, 1.0 / 6227020800, 1.0 / 39916800, 1.0 / 362880, 1.0 / 5040, 1.0 / 120, 1.0 / 6);
        var tail = Vector512.MultiplyAddEstimate(r, odd, even);
        var reduced = Vector512.MultiplyAddEstimate(square, tail, r) + Vector512<double>.One;

        var biasedExponent = (n + Vector512.Create(Shifter + ExponentBias)).AsInt64();
        var powerOfTwo = (biasedExponent << MantissaBits).AsDouble();
        return new(reduced * powerOfTwo);
    }

    /// <summary>
    /// ln x for normal positive x, else NaN. With x = 2ⁿ·m and m between √½ and √2, it is n·ln 2 + 2·artanh s, where
    /// s = (m − 1)/(m + 1).
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Log(Lanes x)
    {
        var bits = x.Vector.AsInt64();
        var biasedExponent = (bits + Vector512.Create(BitsOfOne - BitsOfSqrtHalf)) >>> MantissaBits;
        var m = (bits - (biasedExponent << MantissaBits) + Vector512.Create(BitsOfOne)).AsDouble();
        var n = Unbiased(biasedExponent);
        var s = (m - Vector512<double>.One) / (m + Vector512<double>.One);

        // 2·artanh s = 2s + s³(even + s²·odd), in two halves that the processor sums side by side.
        var square = s * s;
        var fourth = square * square;
        var odd = Quartic(fourth, 2.0 / 21, 2.0 / 17, 2.0 / 13, 2.0 / 9, 2.0 / 5);
        var even = Quartic(fourth, 2.0 / 19, 2.0 / 15, 2.0 / 11, 2.0 / 7, 2.0 / 3);
        var tail = Vector512.MultiplyAddEstimate(square, odd, even);
        var logOfMantissa = Vector512.MultiplyAddEstimate(s * square, tail, s + s);
        var log = Vector512.MultiplyAddEstimate(n, Vector512.Create(Ln2), logOfMantissa);

        // A comparison that holds sets all bits of its lane, which is a NaN.
        var exponentRank = (biasedExponent - Vector512<long>.One).AsUInt64();
        var outOfRange = Vector512.GreaterThanOrEqual(exponentRank, Vector512.Create(NormalExponents));
        return new(log | outOfRange.AsDouble());
    }

    /// <inheritdoc/>
    /// <remarks>The bits of a double, read as an integer, are nearly its logarithm.</remarks>
    [MethodImpl(AggressiveInlining)]
    public static Lanes ScaleTowards(Lanes x, Lanes target, out Lanes doublings)
    {
        const long HalfDoubling = 1L << (MantissaBits - 1);
        var bits = x.Vector.AsInt64();
        var distance = target.Vector.AsInt64() - bits;
        var biasedExponent = (distance + Vector512.Create(BitsOfOne + HalfDoubling)) >>> MantissaBits;
        doublings = new(Unbiased(biasedExponent));
        return new((bits + (biasedExponent << MantissaBits) - Vector512.Create(BitsOfOne)).AsDouble());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Round(Lanes x) => new(Vector512.Round(x.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Abs(Lanes x) => new(Vector512.Abs(x.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Max(Lanes a, Lanes b) => new(Vector512.Max(a.Vector, b.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes IfLess(Lanes a, Lanes b, Lanes then, Lanes otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.Vector, b.Vector), then.Vector, otherwise.Vector));

    /// <summary>How many vectors hold this many doubles.</summary>
    public static int VectorsFor(int doubles) => (doubles + Count - 1) / Count;

    /// <summary>
    /// Where a double lies in a flattened table that has <paramref name="columns"/> vectors for every eight rows, one
    /// row a lane.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static int FlatIndex(int row, int column, int columns)
    {
        int vector = (row / Count * columns) + column;
        return (vector * Count) + (row % Count);
    }

    /// <summary>The same memory, seen as vectors. Doubles past the last whole vector are left out.</summary>
    public static Span<Lanes> Over(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    /// <summary>The same memory, seen as doubles.</summary>
    public static Span<double> Flatten(Span<Lanes> lanes) => MemoryMarshal.Cast<Lanes, double>(lanes);

    [MethodImpl(AggressiveInlining)]
    public double Sum() => Vector512.Sum(Vector);

    [MethodImpl(AggressiveInlining)]
    public double Largest()
    {
        var four = Vector256.Max(Vector.GetLower(), Vector.GetUpper());
        var two = Vector128.Max(four.GetLower(), four.GetUpper());
        return Math.Max(two[0], two[1]);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Unbiased(Vector512<long> biasedExponent) =>
        (biasedExponent + Vector512.Create(Shifter).AsInt64()).AsDouble() - Vector512.Create(Shifter + ExponentBias);

    /// <summary>c₄x⁴ + … + c₀, by Horner's rule.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Quartic(Vector512<double> x, double c4, double c3, double c2, double c1, double c0)
    {
        var sum = Vector512.MultiplyAddEstimate(Vector512.Create(c4), x, Vector512.Create(c3));
        sum = Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c2));
        sum = Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c1));
        return Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c0));
    }

    /// <summary>c₅x⁵ + … + c₀.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Quintic(
        Vector512<double> x,
        double c5,
        double c4,
        double c3,
        double c2,
        double c1,
        double c0
    ) => Vector512.MultiplyAddEstimate(Quartic(x, c5, c4, c3, c2, c1), x, Vector512.Create(c0));
}

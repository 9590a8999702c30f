using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>
/// Eight doubles computed at once. The width is the same on every processor, so sums are taken in the same order;
/// the runtime splits it where registers are narrower.
/// </summary>
internal readonly struct Lanes(Vector512<double> vector) : IArithmetic<Lanes>
{
    public const int Count = 8;

    /// <summary>2⁵²: adding it leaves a small whole number in the low bits.</summary>
    private const double Shifter = 4503599627370496;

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

    /// <summary>eˣ for |x| ≤ 700. Without the runtime's special cases it is small enough to inline; see the benchmark "elementary".</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Exp(Lanes x)
    {
        var whole = Vector512.Round(x.Vector * 1.4426950408889634);
        var r = x.Vector - (whole * 0.6931471803691238) - (whole * 1.9082149292705877e-10);
        var square = r * r;
        var even = Horner(square, 1.0 / 479001600, 1.0 / 3628800, 1.0 / 40320, 1.0 / 720, 1.0 / 24, 0.5);
        var odd = Horner(square, 1.0 / 6227020800, 1.0 / 39916800, 1.0 / 362880, 1.0 / 5040, 1.0 / 120, 1.0 / 6);
        var scale = ((whole + Vector512.Create(Shifter + 1023)).AsInt64() << 52).AsDouble();
        return new(
            (
                Vector512.MultiplyAddEstimate(square, Vector512.MultiplyAddEstimate(r, odd, even), r)
                + Vector512<double>.One
            ) * scale
        );
    }

    /// <summary>ln x for normal positive x, else NaN: 2·artanh((m − 1)/(m + 1)) of the mantissa m near 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Log(Lanes x)
    {
        var biased = (x.Vector.AsInt64() + Vector512.Create(0x3FF0000000000000 - 0x3FE6A09E667F3BCD)) >>> 52;
        var mantissa = (x.Vector.AsInt64() - (biased << 52) + Vector512.Create(0x3FF0000000000000)).AsDouble();
        var exponent = (biased + Vector512.Create(Shifter).AsInt64()).AsDouble() - Vector512.Create(Shifter + 1023);
        var s = (mantissa - Vector512<double>.One) / (mantissa + Vector512<double>.One);
        var square = s * s;
        var fourth = square * square;
        var series = Vector512.MultiplyAddEstimate(
            square,
            Horner(fourth, 0, 2.0 / 21, 2.0 / 17, 2.0 / 13, 2.0 / 9, 2.0 / 5),
            Horner(fourth, 0, 2.0 / 19, 2.0 / 15, 2.0 / 11, 2.0 / 7, 2.0 / 3)
        );
        var log = Vector512.MultiplyAddEstimate(
            exponent,
            Vector512.Create(0.6931471805599453),
            Vector512.MultiplyAddEstimate(s * square, series, s + s)
        );
        return new(
            log
                | Vector512
                    .GreaterThanOrEqual((biased - Vector512<long>.One).AsUInt64(), Vector512.Create(2046UL))
                    .AsDouble()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Round(Lanes x) => new(Vector512.Round(x.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Abs(Lanes x) => new(Vector512.Abs(x.Vector));

    /// <summary>The larger of each pair, or NaN if either is.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Max(Lanes a, Lanes b) => new(Vector512.Max(a.Vector, b.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes IfLess(Lanes a, Lanes b, Lanes then, Lanes otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.Vector, b.Vector), then.Vector, otherwise.Vector));

    /// <summary>How many vectors hold this many doubles.</summary>
    public static int For(int doubles) => (doubles + Count - 1) / Count;

    public static Span<Lanes> Over(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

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
    private static Vector512<double> Horner(
        Vector512<double> x,
        double c5,
        double c4,
        double c3,
        double c2,
        double c1,
        double c0
    )
    {
        var sum =
            c5 == 0
                ? Vector512.Create(c4)
                : Vector512.MultiplyAddEstimate(Vector512.Create(c5), x, Vector512.Create(c4));
        sum = Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c3));
        sum = Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c2));
        sum = Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c1));
        return Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(c0));
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>A value and its first derivatives in <see cref="Directions"/> directions, in one SIMD register.</summary>
internal readonly struct Dual : IScalar<Dual>
{
    public const int Directions = 3;

    private readonly Vector256<double> parts;

    private Dual(Vector256<double> parts) => this.parts = parts;

    public static int Order => 1;

    public double Value => parts.ToScalar();

    public bool IsConstant => Slopes == Vector256<double>.Zero;

    private static Vector256<double> ValueMask => Vector256.Create(-1L, 0, 0, 0).AsDouble();

    private Vector256<double> Slopes
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector256.AndNot(parts, ValueMask);
    }

    private Vector256<double> Spread
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector256.Create(parts.ToScalar());
    }

    /// <summary>The derivative in one direction.</summary>
    public double this[int direction] => parts[direction + 1];

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Dual(double value) => new(Vector256.CreateScalar(value));

    [MethodImpl(AggressiveInlining)]
    public static Dual operator +(Dual a, Dual b) => new(a.parts + b.parts);

    [MethodImpl(AggressiveInlining)]
    public static Dual operator -(Dual a, Dual b) => new(a.parts - b.parts);

    [MethodImpl(AggressiveInlining)]
    public static Dual operator -(Dual a) => new(-a.parts);

    [MethodImpl(AggressiveInlining)]
    public static Dual operator *(Dual a, Dual b) =>
        new(Vector256.MultiplyAddEstimate(a.parts, b.Spread, Vector256.AndNot(a.Spread * b.parts, ValueMask)));

    [MethodImpl(AggressiveInlining)]
    public static Dual operator *(double a, Dual b) => new(a * b.parts);

    [MethodImpl(AggressiveInlining)]
    public static Dual operator /(Dual a, Dual b)
    {
        var quotient = a.parts / b.Spread;
        return new(
            quotient - Vector256.AndNot(Vector256.Create(quotient.ToScalar()) * (b.parts / b.Spread), ValueMask)
        );
    }

    /// <summary>Zero, with derivative 1 in one direction.</summary>
    public static Dual Seed(int direction) => new(Vector256<double>.Zero.WithElement(direction + 1, 1));

    [MethodImpl(AggressiveInlining)]
    public static Dual MultiplyAdd(Dual a, Dual b, Dual c) =>
        new(
            Vector256.MultiplyAddEstimate(a.parts, b.Spread, Vector256.MultiplyAddEstimate(a.Spread, b.Slopes, c.parts))
        );

    public static Dual Sqrt(Dual x) => Elementary.Sqrt(x);

    public static Dual Exp(Dual x) => Elementary.Exp(x);

    public static Dual Log(Dual x) => Elementary.Log(x);

    [MethodImpl(AggressiveInlining)]
    public static Dual Round(Dual x) => Math.Round(x.Value);

    [MethodImpl(AggressiveInlining)]
    public static Dual IfLess(Dual a, Dual b, Dual then, Dual otherwise) => a.Value < b.Value ? then : otherwise;

    public double Largest() => Value;

    /// <inheritdoc/>
    /// <remarks>A direction in which this number is constant stays so, even where f has no finite slope.</remarks>
    [MethodImpl(AggressiveInlining)]
    public Dual Compose(double f, double first, double second, double third) =>
        new(
            Vector256.AndNot(first * parts, Vector256.Equals(parts, Vector256<double>.Zero) | ValueMask)
                | Vector256.CreateScalar(f)
        );
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>
/// A dual number, for forward-mode differentiation: a value and its first derivatives in <see cref="Directions"/>
/// directions. They share one SIMD register, with the value in its first element.
/// </summary>
internal readonly struct Dual : IScalar<Dual>
{
    /// <summary>What is left of a register of four doubles beside the value.</summary>
    public const int Directions = 3;

    private readonly Vector256<double> parts;

    private Dual(Vector256<double> parts) => this.parts = parts;

    public static int Order => 1;

    public double Value => parts.ToScalar();

    public bool IsConstant => Derivatives == Vector256<double>.Zero;

    /// <summary>All bits set in the value's element, and none in the others.</summary>
    private static Vector256<double> ValueMask
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector256.Create(-1L, 0, 0, 0).AsDouble();
    }

    /// <summary>The derivatives, with 0 in place of the value.</summary>
    private Vector256<double> Derivatives
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector256.AndNot(parts, ValueMask);
    }

    /// <summary>The value in every element.</summary>
    private Vector256<double> Broadcast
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
    public static Dual operator *(Dual a, Dual b)
    {
        // (ab)′ = a′b + ab′. The first term brings the value ab along, so it is masked out of the second.
        var secondTerm = Vector256.AndNot(a.Broadcast * b.parts, ValueMask);
        return new(Vector256.MultiplyAddEstimate(a.parts, b.Broadcast, secondTerm));
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual operator *(double a, Dual b) => new(a * b.parts);

    [MethodImpl(AggressiveInlining)]
    public static Dual operator /(Dual a, Dual b)
    {
        // (a/b)′ = a′/b − (a/b)(b′/b), which never squares b and so cannot overflow by it.
        var quotient = a.parts / b.Broadcast;
        var secondTerm = Vector256.Create(quotient.ToScalar()) * (b.parts / b.Broadcast);
        return new(quotient - Vector256.AndNot(secondTerm, ValueMask));
    }

    /// <summary>Zero, with derivative 1 in one direction.</summary>
    public static Dual Seed(int direction) =>
        new(Vector256.Equals(Vector256<double>.Indices, Vector256.Create(direction + 1.0)) & Vector256<double>.One);

    [MethodImpl(AggressiveInlining)]
    public static Dual MultiplyAdd(Dual a, Dual b, Dual c)
    {
        var rest = Vector256.MultiplyAddEstimate(a.Broadcast, b.Derivatives, c.parts);
        return new(Vector256.MultiplyAddEstimate(a.parts, b.Broadcast, rest));
    }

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
    public Dual Compose(double f, double first, double second, double third)
    {
        var constantDirections = Vector256.Equals(parts, Vector256<double>.Zero);
        var derivatives = Vector256.AndNot(first * parts, constantDirections | ValueMask);
        return new(derivatives | Vector256.CreateScalar(f));
    }
}

using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>A vector of dual numbers, each with its first derivatives in two directions.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct DualLanes<T>(T value, T first, T second) : IArithmetic<DualLanes<T>>
    where T : unmanaged, ILanes<T>
{
    public readonly T Value = value;
    public readonly T First = first;
    public readonly T Second = second;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator DualLanes<T>(double value) => new(value, default, default);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator +(DualLanes<T> a, DualLanes<T> b) =>
        new(a.Value + b.Value, a.First + b.First, a.Second + b.Second);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator -(DualLanes<T> a, DualLanes<T> b) =>
        new(a.Value - b.Value, a.First - b.First, a.Second - b.Second);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator -(DualLanes<T> a) => new(-a.Value, -a.First, -a.Second);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator *(DualLanes<T> a, DualLanes<T> b) =>
        new(
            a.Value * b.Value,
            T.MultiplyAdd(a.First, b.Value, a.Value * b.First),
            T.MultiplyAdd(a.Second, b.Value, a.Value * b.Second)
        );

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator *(double a, DualLanes<T> b) => new(a * b.Value, a * b.First, a * b.Second);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> operator /(DualLanes<T> a, DualLanes<T> b)
    {
        // One division serves all three parts.
        T inverse = 1.0 / b.Value;
        T quotient = a.Value * inverse;
        return new(quotient, (a.First - (quotient * b.First)) * inverse, (a.Second - (quotient * b.Second)) * inverse);
    }

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> MultiplyAdd(DualLanes<T> a, DualLanes<T> b, DualLanes<T> c) =>
        new(
            T.MultiplyAdd(a.Value, b.Value, c.Value),
            T.MultiplyAdd(a.First, b.Value, T.MultiplyAdd(a.Value, b.First, c.First)),
            T.MultiplyAdd(a.Second, b.Value, T.MultiplyAdd(a.Value, b.Second, c.Second))
        );

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> Sqrt(DualLanes<T> x)
    {
        T root = T.Sqrt(x.Value);
        return x.Compose(root, slope: 0.5 / root);
    }

    [MethodImpl(Kernel.Hot)]
    public static DualLanes<T> Exp(DualLanes<T> x)
    {
        T exp = T.Exp(x.Value);
        return x.Compose(exp, slope: exp);
    }

    [MethodImpl(Kernel.Hot)]
    public static DualLanes<T> Log(DualLanes<T> x) => x.Compose(T.Log(x.Value), slope: 1.0 / x.Value);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> Round(DualLanes<T> x) => new(T.Round(x.Value), default, default);

    [MethodImpl(AggressiveInlining)]
    public static DualLanes<T> IfLess(DualLanes<T> a, DualLanes<T> b, DualLanes<T> then, DualLanes<T> otherwise) =>
        new(
            T.IfLess(a.Value, b.Value, then.Value, otherwise.Value),
            T.IfLess(a.Value, b.Value, then.First, otherwise.First),
            T.IfLess(a.Value, b.Value, then.Second, otherwise.Second)
        );

    public double Largest() => Value.Largest();

    /// <summary>The chain rule, from a function's value and slope here.</summary>
    [MethodImpl(AggressiveInlining)]
    private DualLanes<T> Compose(T f, T slope) => new(f, slope * First, slope * Second);
}

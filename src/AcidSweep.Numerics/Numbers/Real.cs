using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>A plain double, as a scalar without derivatives.</summary>
internal readonly struct Real(double value) : IScalar<Real>
{
    public static int Order => 0;

    public double Value { get; } = value;

    public bool IsConstant => true;

    public static implicit operator Real(double value) => new(value);

    public static Real operator +(Real a, Real b) => a.Value + b.Value;

    public static Real operator -(Real a, Real b) => a.Value - b.Value;

    public static Real operator -(Real a) => -a.Value;

    public static Real operator *(Real a, Real b) => a.Value * b.Value;

    public static Real operator *(double a, Real b) => a * b.Value;

    public static Real operator /(Real a, Real b) => a.Value / b.Value;

    public static Real MultiplyAdd(Real a, Real b, Real c) => double.MultiplyAddEstimate(a.Value, b.Value, c.Value);

    public static Real Sqrt(Real x) => Math.Sqrt(x.Value);

    public static Real Exp(Real x) => Math.Exp(x.Value);

    public static Real Log(Real x) => Math.Log(x.Value);

    public static Real Round(Real x) => Math.Round(x.Value);

    public static Real IfLess(Real a, Real b, Real then, Real otherwise) => a.Value < b.Value ? then : otherwise;

    /// <summary>The same memory, seen as scalars.</summary>
    public static Span<Real> Over(Span<double> values) => MemoryMarshal.Cast<double, Real>(values);

    /// <inheritdoc cref="Over(Span{double})"/>
    public static ReadOnlySpan<Real> OverReadOnly(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Real>(values);

    public double Largest() => Value;

    public Real Compose(double f, double first, double second, double third) => f;
}

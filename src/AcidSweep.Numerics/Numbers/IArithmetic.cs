namespace AcidSweep.Numerics;

/// <summary>
/// What a kernel needs of a number type. A kernel written against it serves values (<see cref="Real"/>), SIMD lanes
/// (<see cref="Lanes"/>) and derivatives (<see cref="Dual"/>, <see cref="HyperDual"/>). They are structs, so the
/// runtime compiles it anew for each, with the operators inlined.
/// </summary>
internal interface IArithmetic<T>
    where T : unmanaged, IArithmetic<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator *(T a, T b);

    /// <summary>A constant times a number, which spares the product rule.</summary>
    static abstract T operator *(double a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>a·b + c, fused into one rounding where the type and the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Sqrt(T x);

    static abstract T Exp(T x);

    static abstract T Log(T x);

    /// <summary>The nearest whole number, as a constant.</summary>
    static abstract T Round(T x);

    /// <summary>
    /// A branch that lanes can take too: <paramref name="then"/> where a is less than b, and
    /// <paramref name="otherwise"/> elsewhere, NaN included. Both have been computed by then.
    /// </summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>The value, or the largest of the lanes.</summary>
    double Largest();
}

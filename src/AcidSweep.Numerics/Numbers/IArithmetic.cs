namespace AcidSweep.Numerics;

/// <summary>What a kernel needs of a number type. One kernel then serves values, SIMD lanes and derivatives.</summary>
internal interface IArithmetic<T>
    where T : unmanaged, IArithmetic<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator *(T a, T b);

    static abstract T operator *(double a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>a·b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Sqrt(T x);

    static abstract T Exp(T x);

    static abstract T Log(T x);

    /// <summary>The nearest whole number, as a constant.</summary>
    static abstract T Round(T x);

    /// <summary>The value, or the largest of the lanes.</summary>
    double Largest();

    /// <summary>A branch that lanes can take too.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);
}

namespace AcidSweep.Numerics;

/// <summary>
/// One number with its derivatives up to <see cref="Order"/>, laid out as doubles with the value first.
/// </summary>
internal interface IScalar<T> : IArithmetic<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>
    /// The highest order of derivative carried. It is a constant to the compiler, so a branch on it is free.
    /// </summary>
    static abstract int Order { get; }

    double Value { get; }

    /// <summary>Whether every derivative is zero.</summary>
    bool IsConstant { get; }

    // C# does not look for conversions in base interfaces.
    static abstract implicit operator T(double value);

    /// <summary>
    /// The chain rule: f of this number, from f and its first three derivatives at <see cref="Value"/>.
    /// </summary>
    T Compose(double f, double first, double second, double third);
}

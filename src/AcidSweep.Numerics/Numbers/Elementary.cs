using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Elementary functions for any scalar. Most of them compute the function and its first three derivatives at the value,
/// and leave the chain rule to <see cref="IScalar{T}.Compose"/>.
/// </summary>
internal static class Elementary
{
    /// <summary>The largest |x| at which the series of <see cref="ExpRatio"/> is good to rounding.</summary>
    public const double ExpRatioRange = 0.25;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sqrt<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double root = Math.Sqrt(x.Value);
        double first = 0.5 / root;
        double second = -0.5 * first / x.Value;
        double third = -1.5 * second / x.Value;
        return x.Compose(root, first, second, third);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double exp = Math.Exp(x.Value);
        return x.Compose(exp, exp, exp, exp);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double inverse = 1 / x.Value;
        return x.Compose(Math.Log(x.Value), inverse, -inverse * inverse, 2 * inverse * inverse * inverse);
    }

    /// <summary>ln(1 + x), accurate for small x: what the sum loses to rounding is added back to first order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log1p<T>(T x)
        where T : unmanaged, IArithmetic<T>
    {
        T sum = x + 1.0;
        return T.Log(sum) + ((x - (sum - 1.0)) / sum);
    }

    /// <summary>
    /// (eˣ − 1)/x for |x| up to <see cref="ExpRatioRange"/>, where the quotient would lose its derivatives. It is the
    /// series Σ xᵏ/(k + 1)! up to k = 12, by Horner's rule.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ExpRatio<T>(T x)
        where T : unmanaged, IArithmetic<T>
    {
        ReadOnlySpan<double> inverseFactorials =
        [
            1.0 / 479001600,
            1.0 / 39916800,
            1.0 / 3628800,
            1.0 / 362880,
            1.0 / 40320,
            1.0 / 5040,
            1.0 / 720,
            1.0 / 120,
            1.0 / 24,
            1.0 / 6,
            0.5,
            1,
        ];
        T sum = 1.0 / 6227020800;
        foreach (double coefficient in inverseFactorials)
        {
            sum = T.MultiplyAdd(sum, x, coefficient);
        }

        return sum;
    }

    /// <summary>eˣ − 1. The runtime's version and Math.NET's both lose digits at small arguments.</summary>
    public static double Expm1(double x) => Math.Abs(x) < ExpRatioRange ? x * ExpRatio<Real>(x).Value : Math.Exp(x) - 1;

    /// <inheritdoc cref="Expm1(double)"/>
    public static T Expm1<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double exp = Math.Exp(x.Value);
        return x.Compose(Expm1(x.Value), exp, exp, exp);
    }

    public static T Sin<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        var (sin, cos) = Math.SinCos(x.Value);
        return x.Compose(sin, cos, -sin, -cos);
    }

    public static T Cos<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        var (sin, cos) = Math.SinCos(x.Value);
        return x.Compose(cos, -sin, -cos, sin);
    }

    /// <summary>|x|, which has no derivative at 0.</summary>
    public static T Abs<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double slope = x.Value == 0 ? double.NaN : double.CopySign(1, x.Value);
        return x.Compose(Math.Abs(x.Value), slope, 0, 0);
    }

    /// <summary>
    /// A power, with every derivative that exists. A NaN in either argument gives NaN, even in 1ᵖ and x⁰.
    /// </summary>
    public static T Pow<T>(T x, T exponent)
        where T : unmanaged, IScalar<T>
    {
        double p = exponent.Value;
        if (double.IsNaN(x.Value + p))
        {
            return double.NaN;
        }

        double power = p == 2 ? x.Value * x.Value : Math.Pow(x.Value, p);
        bool staysZero = x.Value == 0 && p > 0 && x.IsConstant;
        if (T.Order == 0 || staysZero)
        {
            return power;
        }

        if (exponent.IsConstant)
        {
            return PowerRule(x, p, power);
        }

        if (x.Value <= 0)
        {
            // Without a logarithm of the base there is no derivative in the exponent, but those in the base remain.
            return Singular(Pow<T>(x, p), exponent);
        }

        // xᵖ = exp(p·ln x), and every derivative of the exponential is the power itself.
        return (exponent * T.Log(x)).Compose(power, power, power, power);
    }

    /// <summary>z ln z, continued by 0 at 0.</summary>
    public static T Phi<T>(T z)
        where T : unmanaged, IScalar<T>
    {
        double value = z.Value;
        double log = Math.Log(value);
        double phi = value == 0 ? 0 : value * log;
        return z.Compose(phi, log + 1, 1 / value, -1 / (value * value));
    }

    /// <summary>
    /// The value, marked as having no finite derivative in any direction in which <paramref name="cause"/> moves.
    /// </summary>
    public static T Singular<T>(T value, T cause)
        where T : unmanaged, IScalar<T> => value + cause.Compose(0, double.NaN, double.NaN, double.NaN);

    /// <summary>The same memory, seen as doubles: each scalar's value, then its derivatives.</summary>
    public static Span<double> Parts<T>(Span<T> scalars)
        where T : unmanaged, IScalar<T> => MemoryMarshal.Cast<T, double>(scalars);

    /// <summary>A copy of the values, without their derivatives.</summary>
    public static double[] Values<T>(ReadOnlySpan<T> scalars)
        where T : unmanaged, IScalar<T>
    {
        var values = new double[scalars.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = scalars[i].Value;
        }

        return values;
    }

    /// <summary>Copies doubles into another number type, as constants.</summary>
    public static void Lift<T>(ReadOnlySpan<double> values, Span<T> constants)
        where T : unmanaged, IArithmetic<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            constants[i] = values[i];
        }
    }

    /// <summary>xᵖ for a constant p, given its value.</summary>
    private static T PowerRule<T>(T x, double p, double power)
        where T : unmanaged, IScalar<T>
    {
        double first = Monomial(p, x.Value, p - 1);
        double second = T.Order > 1 ? Monomial(p * (p - 1), x.Value, p - 2) : 0;
        double third = T.Order > 1 ? Monomial(p * (p - 1) * (p - 2), x.Value, p - 3) : 0;
        return x.Compose(power, first, second, third);
    }

    /// <summary>
    /// factor·xᵖ. It is 0 if the factor is, so that the higher derivatives of a whole power vanish at 0 too.
    /// </summary>
    private static double Monomial(double factor, double x, double p) => factor == 0 ? 0 : factor * Math.Pow(x, p);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace AcidSweep.Numerics;

/// <summary>Elementary functions with their derivatives, for any scalar.</summary>
internal static class Elementary
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sqrt<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double root = Math.Sqrt(x.Value),
            first = 0.5 / root,
            second = -0.5 * first / x.Value;
        return x.Compose(root, first, second, -1.5 * second / x.Value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double e = Math.Exp(x.Value);
        return x.Compose(e, e, e, e);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double r = 1 / x.Value;
        return x.Compose(Math.Log(x.Value), r, -r * r, 2 * r * r * r);
    }

    /// <summary>ln(1 + x), corrected for the rounding of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log1p<T>(T x)
        where T : unmanaged, IArithmetic<T>
    {
        T sum = x + 1.0;
        return T.Log(sum) + ((x - (sum - 1.0)) / sum);
    }

    /// <summary>(eˣ − 1)/x for |x| ≤ 1/4, where the quotient would lose its derivatives.</summary>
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

    /// <summary>eˣ − 1. The runtime's own version loses small arguments.</summary>
    public static T Expm1<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double e = Math.Exp(x.Value);
        return x.Compose(SpecialFunctions.Expm1(x.Value), e, e, e);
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

    public static T Abs<T>(T x)
        where T : unmanaged, IScalar<T> =>
        x.Compose(Math.Abs(x.Value), x.Value == 0 ? double.NaN : double.CopySign(1, x.Value), 0, 0);

    public static T Pow<T>(T x, T exponent)
        where T : unmanaged, IScalar<T>
    {
        double v = x.Value,
            p = exponent.Value,
            power = p == 2 ? v * v : Math.Pow(v, p);
        if (double.IsNaN(v + p))
        {
            return double.NaN;
        }

        if (T.Order == 0 || (v == 0 && p > 0 && x.IsConstant))
        {
            return power;
        }

        if (!exponent.IsConstant && v <= 0)
        {
            return Singular(Pow<T>(x, p), exponent);
        }

        if (!exponent.IsConstant)
        {
            return (exponent * T.Log(x)).Compose(power, power, power, power);
        }

        return x.Compose(
            power,
            Term(p, 1),
            T.Order > 1 ? Term(p * (p - 1), 2) : 0,
            T.Order > 1 ? Term(p * (p - 1) * (p - 2), 3) : 0
        );

        double Term(double factor, int order) => factor == 0 ? 0 : factor * Math.Pow(v, p - order);
    }

    /// <summary>φ(z) = z ln z, with φ(0) = 0.</summary>
    public static T Phi<T>(T z)
        where T : unmanaged, IScalar<T>
    {
        double v = z.Value,
            log = Math.Log(v);
        return z.Compose(v == 0 ? 0 : v * log, log + 1, 1 / v, -1 / (v * v));
    }

    /// <summary>The value, marked as having no finite derivative in any direction in which <paramref name="cause"/> moves.</summary>
    public static T Singular<T>(T value, T cause)
        where T : unmanaged, IScalar<T> => value + cause.Compose(0, double.NaN, double.NaN, double.NaN);

    /// <summary>The doubles of these scalars: each one's value, then its derivatives.</summary>
    public static Span<double> Parts<T>(Span<T> scalars)
        where T : unmanaged, IScalar<T> => MemoryMarshal.Cast<T, double>(scalars);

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
}

using MathNet.Numerics;

namespace AcidSweep.Numerics;

/// <summary>
/// The functions that only users' expressions need, in the manner of <see cref="Elementary"/>. Their derivatives are
/// written so that nothing cancels or overflows where the result does not.
/// </summary>
internal static class FurtherFunctions
{
    public static T Tan<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double tan = Math.Tan(x.Value);
        double first = 1 + (tan * tan);
        return x.Compose(tan, first, 2 * tan * first, 2 * first * (1 + (3 * tan * tan)));
    }

    public static T Asin<T>(T x)
        where T : unmanaged, IScalar<T> => LikeAsin(x, Math.Asin(x.Value), sign: 1);

    public static T Acos<T>(T x)
        where T : unmanaged, IScalar<T> => LikeAsin(x, Math.Acos(x.Value), sign: -1);

    public static T Atan<T>(T x)
        where T : unmanaged, IScalar<T> => LikeAtan(x, Math.Atan(x.Value));

    /// <summary>
    /// The angle of the point (x, y). It jumps across the negative x axis, and has no derivative there.
    /// </summary>
    public static T Atan2<T>(T y, T x)
        where T : unmanaged, IScalar<T>
    {
        double angle = Math.Atan2(y.Value, x.Value);
        if (y.Value == 0 && x.Value <= 0)
        {
            T acrossCut = Elementary.Singular<T>(angle, y);
            return x.Value == 0 ? Elementary.Singular(acrossCut, x) : acrossCut;
        }

        // Up to a constant the angle is atan(y/x), and also atan(−x/y). The smaller quotient is the safe one.
        return LikeAtan(Math.Abs(y.Value) <= Math.Abs(x.Value) ? y / x : -x / y, angle);
    }

    public static T Sinh<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double sinh = Math.Sinh(x.Value);
        double cosh = Math.Cosh(x.Value);
        return x.Compose(sinh, cosh, sinh, cosh);
    }

    public static T Cosh<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double sinh = Math.Sinh(x.Value);
        double cosh = Math.Cosh(x.Value);
        return x.Compose(cosh, sinh, cosh, sinh);
    }

    public static T Tanh<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        // The usual 1 − tanh² has no digit left past x = 19.
        double tanh = Math.Tanh(x.Value);
        double sech = 1 / Math.Cosh(x.Value);
        double first = sech * sech;
        return x.Compose(tanh, first, -2 * tanh * first, 2 * first * ((3 * tanh * tanh) - 1));
    }

    public static T Log10<T>(T x)
        where T : unmanaged, IScalar<T> => LikeLog(x, Math.Log10(x.Value), Constants.Log10E);

    public static T Log2<T>(T x)
        where T : unmanaged, IScalar<T> => LikeLog(x, Math.Log2(x.Value), Constants.Log2E);

    public static T Erf<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double at = x.Value;
        double first = Constants.TwoInvSqrtPi * Math.Exp(-at * at);
        double second = first == 0 ? 0 : -2 * at * first;
        double third = first == 0 ? 0 : ((4 * at * at) - 2) * first;
        return x.Compose(SpecialFunctions.Erf(at), first, second, third);
    }

    public static T Floor<T>(T x)
        where T : unmanaged, IScalar<T> => Stair(x, Math.Floor(x.Value), jumpsHere: double.IsInteger(x.Value));

    public static T Ceiling<T>(T x)
        where T : unmanaged, IScalar<T> => Stair(x, Math.Ceiling(x.Value), jumpsHere: double.IsInteger(x.Value));

    /// <summary>The nearest whole number. A half goes away from zero, as in C and in spreadsheets.</summary>
    public static T Round<T>(T x)
        where T : unmanaged, IScalar<T>
    {
        double rounded = Math.Round(x.Value, MidpointRounding.AwayFromZero);
        return Stair(x, rounded, jumpsHere: Math.Abs(rounded - x.Value) == 0.5);
    }

    /// <summary>A function with this value, and the derivatives of the arcsine times a sign.</summary>
    private static T LikeAsin<T>(T x, double value, int sign)
        where T : unmanaged, IScalar<T>
    {
        double at = x.Value;
        double rest = (1 - at) * (1 + at);
        double first = sign / Math.Sqrt(rest);
        return x.Compose(value, first, at * first / rest, (1 + (2 * at * at)) * first / (rest * rest));
    }

    /// <summary>A function with this value, and the derivatives of the arctangent.</summary>
    private static T LikeAtan<T>(T x, double value)
        where T : unmanaged, IScalar<T>
    {
        double first = 1 / (1 + (x.Value * x.Value));
        double damped = first == 0 ? 0 : x.Value * first;
        double third = ((6 * damped * damped) - (2 * first * first)) * first;
        return x.Compose(value, first, -2 * damped * first, third);
    }

    /// <summary>
    /// A function with this value, and the derivatives of the logarithm times a factor. They are those of x/x₀, whose
    /// powers of x₀ cannot overflow.
    /// </summary>
    private static T LikeLog<T>(T x, double value, double factor)
        where T : unmanaged, IScalar<T> =>
        x.IsConstant ? value : (1 / x.Value * x).Compose(value, factor, -factor, 2 * factor);

    /// <summary>A level piece of a staircase. Adding 0 turns a negative zero into a plain one.</summary>
    private static T Stair<T>(T x, double level, bool jumpsHere)
        where T : unmanaged, IScalar<T> => jumpsHere ? Elementary.Singular<T>(level + 0.0, x) : level + 0.0;
}

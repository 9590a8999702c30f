namespace AcidSweep.Numerics;

/// <summary>
/// A hyper-dual number (Fike and Alonso, 2011) in three infinitesimals a, b, c whose squares vanish. Each field is the
/// coefficient of the product that it is named after. Seeding the three with three parameters, equal or not, gives that
/// third derivative as <see cref="ABC"/> and the lower ones beside it, with no cancellation.
/// </summary>
internal readonly record struct HyperDual(
    double Value,
    double A,
    double B,
    double C,
    double AB,
    double AC,
    double BC,
    double ABC
) : IScalar<HyperDual>
{
    public static int Order => 3;

    public bool IsConstant => this with { Value = 0 } == default;

    public static implicit operator HyperDual(double value) => new(value, 0, 0, 0, 0, 0, 0, 0);

    public static HyperDual operator +(HyperDual x, HyperDual y) =>
        new(x.Value + y.Value, x.A + y.A, x.B + y.B, x.C + y.C, x.AB + y.AB, x.AC + y.AC, x.BC + y.BC, x.ABC + y.ABC);

    public static HyperDual operator -(HyperDual x, HyperDual y) => x + (-y);

    public static HyperDual operator -(HyperDual x) => -1.0 * x;

    public static HyperDual operator *(double k, HyperDual x) =>
        new(k * x.Value, k * x.A, k * x.B, k * x.C, k * x.AB, k * x.AC, k * x.BC, k * x.ABC);

    public static HyperDual operator *(HyperDual x, HyperDual y) =>
        new(
            x.Value * y.Value,
            (x.A * y.Value) + (x.Value * y.A),
            (x.B * y.Value) + (x.Value * y.B),
            (x.C * y.Value) + (x.Value * y.C),
            (x.AB * y.Value) + (x.A * y.B) + (x.B * y.A) + (x.Value * y.AB),
            (x.AC * y.Value) + (x.A * y.C) + (x.C * y.A) + (x.Value * y.AC),
            (x.BC * y.Value) + (x.B * y.C) + (x.C * y.B) + (x.Value * y.BC),
            (x.ABC * y.Value)
                + (x.AB * y.C)
                + (x.AC * y.B)
                + (x.BC * y.A)
                + (x.A * y.BC)
                + (x.B * y.AC)
                + (x.C * y.AB)
                + (x.Value * y.ABC)
        );

    public static HyperDual operator /(HyperDual x, HyperDual y)
    {
        // Inverting y/y₀, which is near 1, keeps the powers of a tiny y₀ from overflowing. At 1, the reciprocal and its
        // derivatives are 1, −1, 2 and −6.
        double scale = 1 / y.Value;
        var reciprocal = (scale * y).Compose(1, -1, 2, -6);
        var quotient = (scale * x) * reciprocal;
        return quotient with { Value = x.Value / y.Value };
    }

    /// <summary>Zero, moving with the chosen infinitesimals.</summary>
    public static HyperDual Seed(bool a, bool b, bool c) => new(0, a ? 1 : 0, b ? 1 : 0, c ? 1 : 0, 0, 0, 0, 0);

    public static HyperDual MultiplyAdd(HyperDual a, HyperDual b, HyperDual c) => (a * b) + c;

    public static HyperDual Sqrt(HyperDual x) => Elementary.Sqrt(x);

    public static HyperDual Exp(HyperDual x) => Elementary.Exp(x);

    public static HyperDual Log(HyperDual x)
    {
        double log = Math.Log(x.Value);
        if (x.IsConstant)
        {
            return log;
        }

        // As in the quotient, the derivatives are those of x/x₀. At 1, the logarithm's are 1, −1 and 2.
        var nearOne = (1 / x.Value) * x;
        return nearOne.Compose(log, 1, -1, 2);
    }

    public static HyperDual Round(HyperDual x) => Math.Round(x.Value);

    public static HyperDual IfLess(HyperDual a, HyperDual b, HyperDual then, HyperDual otherwise) =>
        a.Value < b.Value ? then : otherwise;

    public double Largest() => Value;

    /// <inheritdoc/>
    /// <remarks>This is Faà di Bruno's formula: one term for each way to partition the infinitesimals.</remarks>
    public HyperDual Compose(double f, double first, double second, double third)
    {
        if (IsConstant)
        {
            return f;
        }

        return new(
            f,
            Term(first, A),
            Term(first, B),
            Term(first, C),
            Term(first, AB) + Term(second, A * B),
            Term(first, AC) + Term(second, A * C),
            Term(first, BC) + Term(second, B * C),
            Term(first, ABC) + Term(second, (AB * C) + (AC * B) + (BC * A)) + Term(third, A * B * C)
        );
    }

    /// <summary>A product that is 0 where nothing changes, even if the derivative is not finite.</summary>
    private static double Term(double derivative, double change) => change == 0 ? 0 : derivative * change;
}

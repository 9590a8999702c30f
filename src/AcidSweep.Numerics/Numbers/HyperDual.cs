namespace AcidSweep.Numerics;

/// <summary>
/// A Taylor number in three infinitesimals a, b, c whose squares vanish. Seeding them with three parameters, equal or
/// not, gives that third derivative as <see cref="ABC"/> and the lower ones beside it, with no cancellation.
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
        // Inverting y/y₀, which is near 1, keeps the powers of a tiny y₀ from overflowing.
        double inverse = 1 / y.Value;
        return ((inverse * x) * (inverse * y).Compose(1, -1, 2, -6)) with { Value = x.Value / y.Value };
    }

    /// <summary>Zero, moving with the chosen infinitesimals.</summary>
    public static HyperDual Seed(bool a, bool b, bool c) => new(0, a ? 1 : 0, b ? 1 : 0, c ? 1 : 0, 0, 0, 0, 0);

    public static HyperDual MultiplyAdd(HyperDual a, HyperDual b, HyperDual c) => (a * b) + c;

    public static HyperDual Sqrt(HyperDual x) => Elementary.Sqrt(x);

    public static HyperDual Exp(HyperDual x) => Elementary.Exp(x);

    public static HyperDual Log(HyperDual x) =>
        x.IsConstant ? Math.Log(x.Value) : ((1 / x.Value) * x).Compose(Math.Log(x.Value), 1, -1, 2);

    public static HyperDual Round(HyperDual x) => Math.Round(x.Value);

    public static HyperDual IfLess(HyperDual a, HyperDual b, HyperDual then, HyperDual otherwise) =>
        a.Value < b.Value ? then : otherwise;

    public double Largest() => Value;

    public HyperDual Compose(double f, double first, double second, double third) =>
        IsConstant
            ? f
            : new HyperDual(
                f,
                Times(first, A),
                Times(first, B),
                Times(first, C),
                Times(first, AB) + Times(second, A * B),
                Times(first, AC) + Times(second, A * C),
                Times(first, BC) + Times(second, B * C),
                Times(first, ABC) + Times(second, (AB * C) + (AC * B) + (BC * A)) + Times(third, A * B * C)
            );

    private static double Times(double derivative, double change) => change == 0 ? 0 : derivative * change;
}

namespace AcidSweep.Numerics;

/// <summary>
/// A scalar with a first-order bound on the error of each of its parts. Every operation passes on the errors of its
/// arguments and adds its own rounding. This is running error analysis: see N. J. Higham, "Accuracy and Stability of
/// Numerical Algorithms" (2nd edition, 2002), section 3.3. It suits expressions, and would grow without limit along
/// a recurrence. It is no list of doubles, so <see cref="PartWise"/> does not apply to it.
/// </summary>
/// <param name="Number">The scalar, as it would be computed without the bound.</param>
/// <param name="Error">The bound.</param>
/// <param name="LeftRange">Whether something that it was computed from underflowed or overflowed.</param>
internal readonly record struct Inexact<T>(T Number, T Error, bool LeftRange = false) : IScalar<Inexact<T>>
    where T : unmanaged, IScalar<T>
{
    /// <summary>One unit in the last place, which the runtime's elementary functions keep to as well.</summary>
    private const double Rounding = 2.220446049250313e-16;

    /// <summary>An error in the value reaches each derivative through the next higher one.</summary>
    public static int Order => T.Order + 1;

    public double Value => Number.Value;

    public bool IsConstant => Number.IsConstant && Error.Value == 0;

    public static implicit operator Inexact<T>(double value) => new(value, 0.0);

    public static Inexact<T> operator +(Inexact<T> a, Inexact<T> b)
    {
        T sum = a.Number + b.Number;
        return new(sum, a.Error + b.Error + (Rounding * PartWise.Abs(sum)), a.LeftRange || b.LeftRange);
    }

    public static Inexact<T> operator -(Inexact<T> a, Inexact<T> b) => a + (-b);

    public static Inexact<T> operator -(Inexact<T> a) => a with { Number = -a.Number };

    public static Inexact<T> operator *(double a, Inexact<T> b) => (Inexact<T>)a * b;

    public static Inexact<T> operator *(Inexact<T> a, Inexact<T> b)
    {
        T product = a.Number * b.Number;
        T sizeOfA = PartWise.Abs(a.Number);
        T sizeOfB = PartWise.Abs(b.Number);
        T error = ((a.Error + (Rounding * sizeOfA)) * sizeOfB) + (sizeOfA * b.Error);
        bool underflows = a.Value != 0 && b.Value != 0 && !double.IsNormal(product.Value);
        return new(product, error, a.LeftRange || b.LeftRange || underflows);
    }

    public static Inexact<T> operator /(Inexact<T> a, Inexact<T> b)
    {
        T quotient = a.Number / b.Number;
        T sizeOfB = PartWise.Abs(b.Number);

        // Dividing by |b₀| less the sizes of b's derivatives makes every term of the quotient rule positive.
        T divisor = PartWise.WithValue(-sizeOfB, sizeOfB.Value);
        T sizeOfQuotient = PartWise.Abs(a.Number) / divisor;
        T error = ((a.Error + (sizeOfQuotient * b.Error)) / divisor) + (Rounding * sizeOfQuotient);
        bool underflows = a.Value != 0 && !double.IsNormal(quotient.Value);
        return new(quotient, error, a.LeftRange || b.LeftRange || underflows);
    }

    /// <summary>A scalar that has no error yet.</summary>
    public static Inexact<T> Exactly(T number) => new(number, 0.0);

    public static Inexact<T> MultiplyAdd(Inexact<T> a, Inexact<T> b, Inexact<T> c) => (a * b) + c;

    public static Inexact<T> Sqrt(Inexact<T> x) => Elementary.Sqrt(x);

    public static Inexact<T> Exp(Inexact<T> x) => Elementary.Exp(x);

    /// <summary>The derivatives are those of the logarithm of x/x₀, whose powers of x₀ cannot overflow.</summary>
    public static Inexact<T> Log(Inexact<T> x)
    {
        var ofRatio = (1 / x.Value * x).Compose(Math.Log(x.Value), 1, -1, 2);
        return ofRatio with { Number = T.Log(x.Number) };
    }

    public static Inexact<T> Round(Inexact<T> x) => Math.Round(x.Value);

    public static Inexact<T> IfLess(Inexact<T> a, Inexact<T> b, Inexact<T> then, Inexact<T> otherwise) =>
        a.Value < b.Value ? then : otherwise;

    public double Largest() => Value;

    /// <inheritdoc/>
    /// <remarks>
    /// The fourth derivative is not known, and is left out of the bound. So is one that is not finite: the parts that
    /// it enters do not exist anyway, and the others keep a usable bound.
    /// </remarks>
    public Inexact<T> Compose(double f, double first, double second, double third)
    {
        T size = PartWise.Abs(Number);
        T terms = size.Compose(SizeOf(f), SizeOf(first), SizeOf(second), SizeOf(third));
        T sensitivity = size.Compose(SizeOf(first), SizeOf(second), SizeOf(third), 0);
        bool underflows = Value != 0 && !double.IsNormal(f) && (first == 0 || double.IsSubnormal(first));
        return new(
            Number.Compose(f, first, second, third),
            (sensitivity * Error) + (Rounding * terms),
            LeftRange || underflows || double.IsInfinity(f)
        );
    }

    private static double SizeOf(double derivative) => double.IsFinite(derivative) ? Math.Abs(derivative) : 0;
}

namespace AcidSweep.Counting;

/// <summary>The outputs of a counting process.</summary>
internal enum Quantity
{
    InformationRate,
    MeanIntensity,
    AcidVariance,
    MeanPhi,
    CountVarianceSlope,
    LogLikelihood,
}

/// <summary>A value with its absolute error, its method, and whether the error is within the tolerance.</summary>
internal readonly record struct Estimate<T>(T Value, double Error, string Method, bool Converged = true)
    where T : unmanaged, IScalar<T>
{
    /// <summary>A closed form, good to rounding.</summary>
    public static Estimate<T> Exact(T value) => new(value, 8 * Accuracy.Epsilon * Math.Abs(value.Value), "exact");

    public Estimate<T> Times(T factor) => new(factor * Value, Error * Math.Abs(factor.Value), Method, Converged);

    public Estimate<T> JudgedBy(Accuracy accuracy) => this with { Converged = accuracy.Accepts(Value.Value, Error) };

    /// <summary>A closed form less this.</summary>
    public Estimate<T> SubtractedFrom(T total) =>
        new(total - Value, Error + (8 * Accuracy.Epsilon * Math.Abs(total.Value)), Method, Converged);
}

/// <summary>
/// When a solver may stop. It aims for the relative tolerance; for a value under a thousandth of the problem's scale,
/// where rounding may forbid that, the tolerance times that thousandth will do.
/// </summary>
internal readonly record struct Accuracy(double Tolerance, double Scale = 1)
{
    public const double Epsilon = 1.1102230246251565e-16;

    public double Aim(double value) => Tolerance * Math.Abs(value);

    public bool Accepts(double value, double error) =>
        double.IsFinite(value) && error <= Tolerance * Math.Max(Math.Abs(value), 1e-3 * Scale);
}

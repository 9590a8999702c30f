namespace AcidSweep.Counting;

/// <summary>What a solver returns.</summary>
/// <param name="Value">The value, with the derivatives that its type carries.</param>
/// <param name="Error">The estimated absolute error of the value. It says nothing of the derivatives.</param>
/// <param name="Method">The name for the column "method".</param>
/// <param name="Converged">Whether the error is within the tolerance.</param>
internal readonly record struct Estimate<T>(T Value, double Error, string Method, bool Converged = true)
    where T : unmanaged, IScalar<T>
{
    /// <summary>The relative error of a closed form: a rounding for each of a few operations.</summary>
    private const double ClosedFormError = 8 * Accuracy.Epsilon;

    /// <summary>A closed form, good to rounding.</summary>
    public static Estimate<T> Exact(T value) => new(value, ClosedFormError * Math.Abs(value.Value), "exact");

    /// <summary>No value yet. Any result with a finite error is better.</summary>
    public static Estimate<T> None(string method) => new(double.NaN, double.PositiveInfinity, method, Converged: false);

    /// <summary>This times an exact factor.</summary>
    public Estimate<T> Times(T factor) => new(factor * Value, Error * Math.Abs(factor.Value), Method, Converged);

    /// <summary>A closed form less this.</summary>
    public Estimate<T> SubtractedFrom(T total) =>
        new(total - Value, Error + (ClosedFormError * Math.Abs(total.Value)), Method, Converged);

    /// <summary>The same value and error, converged if they meet this accuracy.</summary>
    public Estimate<T> JudgedBy(Accuracy accuracy) => this with { Converged = accuracy.Accepts(Value.Value, Error) };
}

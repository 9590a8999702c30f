namespace AcidSweep.Counting;

/// <summary>What a solver returns.</summary>
/// <param name="Value">The value, with the derivatives that its type carries.</param>
/// <param name="Error">The estimated absolute error of the value. That of derivatives is found apart.</param>
/// <param name="Method">The name for the column "method".</param>
/// <param name="Tolerance">The relative accuracy that it is held to.</param>
/// <param name="Allowed">The absolute error that this comes to.</param>
internal readonly record struct Estimate<T>(T Value, double Error, string Method, double Tolerance, double Allowed)
    where T : unmanaged, IScalar<T>
{
    public const string ExactMethod = "exact";

    /// <summary>The relative error of a closed form: a rounding for each of a few operations.</summary>
    private const double ClosedFormError = 8 * Accuracy.Epsilon;

    public Estimate(T value, double error, string method, Accuracy accuracy)
        : this(value, error, method, accuracy.Tolerance, accuracy.Allowed(value.Value)) { }

    /// <summary>Why it cannot be trusted whatever its error is, as the end of a sentence about it; or null.</summary>
    public string? Doubt { get; init; }

    /// <summary>
    /// How many times <see cref="Error"/> a slope can be off, against the logarithm of any of the solver's inputs; or
    /// null if that is not known of the solver.
    /// </summary>
    public double? GradientErrorRatio { get; init; }

    /// <summary>
    /// The errors of the slopes, part by part, if the solver has measured them; or null. In the value's place stands a
    /// further error of them all, for a whole change of a parameter.
    /// </summary>
    public double[]? SlopeErrors { get; init; }

    /// <summary>Whether the solver has no larger size than the one that gave this.</summary>
    public bool IsAtLargestSize { get; init; }

    /// <summary>Whether the error is within the tolerance.</summary>
    public bool Converged => double.IsFinite(Value.Value) && Error <= Allowed && Doubt is null;

    /// <summary>A closed form, good to rounding.</summary>
    public static Estimate<T> Exact(T value) =>
        new(
            value,
            ClosedFormError * Math.Abs(value.Value),
            ExactMethod,
            Accuracy.Relative(SolverSettings.DefaultTolerance)
        );

    /// <summary>No value yet. Any result with a finite error is better.</summary>
    public static Estimate<T> None(string method) => new(double.NaN, double.PositiveInfinity, method, 0, 0);

    /// <summary>Its outcome as the output with this name.</summary>
    public Outcome OutcomeAs(string output)
    {
        string fault = Doubt ?? "did not reach the tolerance at the finest resolution";
        return Converged
            ? Outcome.Ok(Method, Error) with
            {
                Allowed = Allowed,
            }
            : Outcome.NotConverged(Method, Error, $"{output} {fault}");
    }

    /// <summary>This times an exact factor.</summary>
    public Estimate<T> Times(T factor)
    {
        double size = Math.Abs(factor.Value);
        return this with { Value = factor * Value, Error = size * Error, Allowed = size * Allowed };
    }

    /// <summary>
    /// A closed form less this. The difference may pass through zero, so it may err by as much as either term.
    /// </summary>
    public Estimate<T> SubtractedFrom(T total)
    {
        double size = Math.Abs(total.Value);
        return this with
        {
            Value = total - Value,
            Error = Error + (ClosedFormError * size),
            Allowed = Allowed + (Tolerance * size),
        };
    }

    /// <summary>The same value and error, held to another relative tolerance.</summary>
    public Estimate<T> HeldTo(double tolerance) =>
        this with
        {
            Tolerance = tolerance,
            Allowed = tolerance * (Allowed / Tolerance),
        };

    /// <summary>The same value and error, held to this accuracy.</summary>
    public Estimate<T> JudgedBy(Accuracy accuracy) =>
        this with
        {
            Tolerance = accuracy.Tolerance,
            Allowed = accuracy.Allowed(Value.Value),
        };
}

namespace AcidSweep.Counting;

/// <summary>
/// When a solver may stop. It aims for the relative tolerance, and settles for less only at a tiny value.
/// </summary>
/// <param name="Tolerance">The relative error wanted.</param>
/// <param name="Scale">The size of the problem's values, such as the gain for an information rate.</param>
internal readonly record struct Accuracy(double Tolerance, double Scale = 1)
{
    /// <summary>The unit roundoff of a double, 2⁻⁵³.</summary>
    public const double Epsilon = 1.1102230246251565e-16;

    /// <summary>
    /// Below this share of the scale, rounding may forbid the relative tolerance. A smaller value is judged as if it
    /// were this large.
    /// </summary>
    private const double TinyShare = 1e-3;

    /// <summary>An error above this share of its value is no longer a reliable estimate of anything.</summary>
    private const double TrustedShare = 0.1;

    /// <summary>A tolerance with no allowance for tiny values.</summary>
    public static Accuracy Relative(double tolerance) => new(tolerance, Scale: 0);

    /// <summary>
    /// The tolerance of a mesh or a path whose size the study chose. Without one of the study's own, any error will do
    /// that can be trusted.
    /// </summary>
    public static double OfChosenResolution(double? tolerance) => Math.Min(tolerance ?? TrustedShare, TrustedShare);

    /// <summary>The absolute error to work towards.</summary>
    public double Aim(double value) => Tolerance * Math.Abs(value);

    /// <summary>The absolute error to settle for.</summary>
    public double Allowed(double value) => Tolerance * Math.Max(Math.Abs(value), TinyShare * Scale);

    /// <summary>Whether a result counts as converged.</summary>
    public bool Accepts(double value, double error) => double.IsFinite(value) && error <= Allowed(value);
}

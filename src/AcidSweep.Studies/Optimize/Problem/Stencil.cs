namespace AcidSweep.Studies;

/// <summary>
/// The functions at a centre and at two more points along one coordinate: on both sides where the box and the model
/// allow it, else on one. The parabola through them gives slopes of second order.
/// </summary>
internal sealed class Stencil
{
    private readonly double[] centre;
    private readonly Node near;
    private readonly Node far;

    private Stencil(double[] centre, Node near, Node far)
    {
        this.centre = centre;
        this.near = near;
        this.far = far;
    }

    /// <summary>
    /// The functions, with their errors, at another value of the coordinate; or null if there are none.
    /// </summary>
    public delegate Inexact<Real>[]? Line(double coordinate);

    public double Step => Math.Abs(near.Offset);

    /// <summary>The positions that <see cref="Around"/> takes, unless one of them is undefined.</summary>
    public static IEnumerable<double> Positions(double position, double step, double lower, double upper)
    {
        double[] inside = [.. ((double[])[position + step, position - step]).Where(IsInside)];
        return inside is [var near] ? inside.Append(position + (2 * (near - position))).Where(IsInside) : inside;

        bool IsInside(double other) => other >= lower && other <= upper;
    }

    /// <summary>Evaluates it around a position, or gives null if the functions are undefined too near.</summary>
    public static Stencil? Around(double position, double[] centre, double step, Line line)
    {
        var ahead = At(step);
        var behind = At(-step);
        if ((ahead ?? behind) is not { } near)
        {
            return null;
        }

        var far = ahead is not null && behind is not null ? behind : At(2 * near.Offset);
        return far is null ? null : new(centre, near, far);

        // The offset is what is left of it after rounding.
        Node? At(double offset) =>
            line(position + offset) is { } functions ? new(position + offset - position, functions) : null;
    }

    /// <summary>The slope at the centre. It is 0 if noise alone could have made it.</summary>
    public double Slope(int function)
    {
        double slope = Secant(near, function) - (near.Offset * HalfCurvature(function));
        return Math.Abs(slope) * Step <= Noise(function) / 2 || IsOnLowestStep(function) ? 0 : slope;
    }

    /// <summary>The size of the first difference: what the slope comes to over a step.</summary>
    public double Rise(int function) => Math.Abs(Slope(function)) * Step;

    /// <summary>The size of the second difference.</summary>
    public double Bend(int function) => 2 * Math.Abs(HalfCurvature(function)) * Step * Step;

    public double Value(int function) => centre[function];

    /// <summary>
    /// The error of the last value computed, for which the most was known about the model's precision.
    /// </summary>
    public double Noise(int function) => far.Functions[function].Error.Value;

    /// <summary>
    /// Whether one side equals the centre and the other is higher, as at the bottom of a rounded function.
    /// </summary>
    private bool IsOnLowestStep(int function) =>
        far.Offset * near.Offset < 0
        && Math.Min(near.Functions[function].Value, far.Functions[function].Value) == centre[function];

    private double Secant(Node node, int function) => (node.Functions[function].Value - centre[function]) / node.Offset;

    private double HalfCurvature(int function) =>
        (Secant(far, function) - Secant(near, function)) / (far.Offset - near.Offset);

    private sealed record Node(double Offset, Inexact<Real>[] Functions);
}

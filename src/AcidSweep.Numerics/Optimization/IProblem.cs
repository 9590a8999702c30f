namespace AcidSweep.Numerics;

/// <summary>A problem's functions at one point.</summary>
/// <param name="At">The point.</param>
/// <param name="Values">The objective, which is minimized, and then the constraints, which must not be negative.</param>
/// <param name="Gradients">Their gradients.</param>
/// <param name="Noise">The objective's absolute error.</param>
internal record Sample(double[] At, double[] Values, double[][] Gradients, double Noise)
{
    public double Objective => Values[0];

    /// <summary>How far the constraints are from holding, as a distance.</summary>
    public double Violation
    {
        get
        {
            double worst = 0;
            for (int i = 1; i < Values.Length; i++)
            {
                worst = Values[i] < 0 ? Math.Max(worst, -Values[i] / Small.Norm(Gradients[i])) : worst;
            }

            return worst;
        }
    }

    /// <summary>Whether the constraints hold, to within what a search can be expected to reach.</summary>
    public bool IsFeasible => Violation < 1e-7;

    /// <summary>Whether a gradient presses a coordinate against one of its bounds.</summary>
    public bool IsPressed(IProblem problem, double[] gradient, int i) =>
        Neighbourhood.Pressed(problem, this, gradient, i);

    public double Lagrangian(double[] multipliers) => Objective - Small.Dot(multipliers, Values.AsSpan(1));

    /// <summary>The result must not be changed: without constraints it is the objective's own gradient.</summary>
    public double[] LagrangianGradient(double[] multipliers)
    {
        double[] gradient = multipliers.Length == 0 ? Gradients[0] : Small.Copy(Gradients[0]);
        for (int i = 0; i < multipliers.Length; i++)
        {
            Small.AddScaled(gradient, -multipliers[i], Gradients[i + 1]);
        }

        return gradient;
    }
}

/// <summary>A minimization in a box, in coordinates where a step of 1 is a large one.</summary>
internal interface IProblem
{
    double[] Lower { get; }

    double[] Upper { get; }

    /// <summary>The functions at a point of the box, or null where they are undefined.</summary>
    Sample? Evaluate(double[] at);

    /// <summary>Whether a coordinate has gone so far that there can be no optimum.</summary>
    bool RanAway(int coordinate, double value);
}

/// <summary>The squared violation of another problem's constraints, whose minimum is a feasible point if there is one nearby.</summary>
internal sealed class Feasibility(IProblem problem, Sample start) : IProblem
{
    private readonly double[] scales =
    [
        .. start.Values.Select(
            (value, i) => Math.Max(Small.Norm(start.Gradients[i]), Math.Abs(value)) is > 0 and var scale ? scale : 1
        ),
    ];

    public double[] Lower => problem.Lower;

    public double[] Upper => problem.Upper;

    public Sample? Evaluate(double[] at) => problem.Evaluate(at) is { } sample ? Of(sample) : null;

    public bool RanAway(int coordinate, double value) => problem.RanAway(coordinate, value);

    public Sample Of(Sample sample)
    {
        var gradient = new double[sample.At.Length];
        double sum = 0;
        for (int i = 1; i < scales.Length && sample.Violation > 1e-7; i++)
        {
            double shortfall = Math.Min(sample.Values[i], 0) / scales[i];
            sum += shortfall * shortfall / 2;
            Small.AddScaled(gradient, shortfall / scales[i], sample.Gradients[i]);
        }

        return new(sample.At, [sum], [gradient], 1e-15 * sum);
    }
}

using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Half the sum of the squared shortfalls of another problem's constraints. It is exactly zero wherever they hold to
/// within <see cref="Sample.FeasibilityTolerance"/>, so its minimum is a feasible point if there is one nearby.
/// </summary>
internal sealed class FeasibilityProblem : IProblem
{
    /// <summary>A sum of squares does not cancel, so its error is a few roundings.</summary>
    private const double RelativeNoise = 1e-15;

    private readonly IProblem problem;

    /// <summary>Each constraint's size at the start. Dividing by it keeps one from swamping the others.</summary>
    private readonly double[] scales;

    public FeasibilityProblem(IProblem problem, Sample start)
    {
        this.problem = problem;
        scales = new double[start.ConstraintCount];
        for (int i = 0; i < scales.Length; i++)
        {
            double size = Math.Max(InfinityNorm(start.ConstraintGradient(i)), Math.Abs(start.Constraint(i)));
            scales[i] = size > 0 ? size : 1;
        }
    }

    public double[] Lower => problem.Lower;

    public double[] Upper => problem.Upper;

    public static bool NeedsRepair(Sample sample) => sample.Violation > Sample.FeasibilityTolerance;

    public Sample? Evaluate(double[] at) => problem.Evaluate(at) is { } sample ? Convert(sample) : null;

    public bool RanAway(int coordinate, double value) => problem.RanAway(coordinate, value);

    /// <summary>This problem's sample at the point of one of the original problem.</summary>
    public Sample Convert(Sample original)
    {
        double sum = 0;
        var gradient = new double[original.At.Length];
        if (NeedsRepair(original))
        {
            for (int i = 0; i < scales.Length; i++)
            {
                double shortfall = Math.Min(original.Constraint(i), 0) / scales[i];
                sum += shortfall * shortfall / 2;
                AddScaled(gradient, shortfall / scales[i], original.ConstraintGradient(i));
            }
        }

        return new Sample(original.At, [sum], [gradient], RelativeNoise * sum);
    }
}

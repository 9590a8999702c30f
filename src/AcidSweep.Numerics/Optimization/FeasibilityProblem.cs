using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Half the sum of the squared shortfalls of another problem's constraints. It is exactly zero wherever they
/// <see cref="Sample.IsNearlyFeasible">nearly hold</see>, so its minimum is a feasible point if there is one nearby.
/// </summary>
internal sealed class FeasibilityProblem : IProblem
{
    /// <summary>A sum of squares does not cancel, so it adds only a few roundings to its terms' errors.</summary>
    private const double RelativeNoise = 1e-15;

    /// <summary>A violation that cannot be lowered by this share of itself is as low as it gets.</summary>
    private const double RelativeTolerance = 1e-8;

    private readonly IProblem problem;

    /// <summary>Each constraint's size at the start. Dividing by it keeps one from swamping the others.</summary>
    private readonly double[] sizes;

    /// <summary>Sets it up, from a sample of the start in scaled coordinates.</summary>
    public FeasibilityProblem(IProblem problem, Sample scaledStart)
    {
        this.problem = problem;
        sizes = new double[scaledStart.ConstraintCount];
        for (int i = 0; i < sizes.Length; i++)
        {
            double slope = InfinityNorm(scaledStart.ConstraintGradient(i));
            double size = Math.Max(slope, Math.Abs(scaledStart.Constraint(i)));
            sizes[i] = size > 0 ? size : 1;
        }
    }

    public double[] Lower => problem.Lower;

    public double[] Upper => problem.Upper;

    public bool IsClosedForm => false;

    /// <summary>The other problem's sample, from which one of this problem was made.</summary>
    public static Sample OriginalOf(Sample sample) => ((Shortfall)sample).Original;

    public Sample? Evaluate(double[] at) => problem.Evaluate(at) is { } sample ? Convert(sample) : null;

    public bool RunsSideBySide => problem.RunsSideBySide;

    public void Expect(IEnumerable<double[]> points) => problem.Expect(points);

    public double[] Hessian(double[] at, double[] multipliers) => throw new NotSupportedException();

    public bool IsLogarithmic(int coordinate) => problem.IsLogarithmic(coordinate);

    public bool IsEquation(int constraint) => false;

    public bool RanAway(int coordinate, double value) => problem.RanAway(coordinate, value);

    /// <summary>This problem's sample at the point of one of the original problem.</summary>
    public Sample Convert(Sample original)
    {
        double sum = 0;
        double noise = 0;
        var gradient = new double[original.At.Length];
        if (!original.IsNearlyFeasible)
        {
            for (int i = 0; i < sizes.Length; i++)
            {
                double shortfall = Math.Min(original.Constraint(i), 0) / sizes[i];
                sum += shortfall * shortfall / 2;
                noise -= shortfall * original.ConstraintTolerance(i) / sizes[i];
                AddScaled(gradient, shortfall / sizes[i], original.ConstraintGradient(i));
            }
        }

        return new Shortfall(original, sum, gradient, noise + (RelativeNoise * sum))
        {
            Tolerance = noise + (RelativeTolerance * sum),
            DifferenceSteps = original.DifferenceSteps,
        };
    }

    private sealed record Shortfall(Sample Original, double Sum, double[] Gradient, double Noise)
        : Sample(Original.At, [Sum], [Gradient], Noise);
}

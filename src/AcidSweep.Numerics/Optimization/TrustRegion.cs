using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The steps that minimize a quadratic model within an ellipsoid, in the coordinates that no bound holds. In weighted
/// coordinates the step is −(H + μI)⁻¹g, and in the eigenvectors of H that is one division for each axis. The damping μ
/// is the least that makes the matrix positive definite and the step short enough.
/// </summary>
internal sealed class TrustRegion
{
    /// <summary>Bisections of the damping's logarithm, which leave it uncertain by well under a percent.</summary>
    private const int Bisections = 16;

    /// <summary>The least damping tried, over the greatest. Less is lost in the rounding of any eigenvalue.</summary>
    private const double LeastDampingShare = 1e-30;

    private readonly double[] weights;
    private readonly int[] free;
    private readonly double[] curvatures;
    private readonly double[][] axes;
    private readonly double[] slopes;

    public TrustRegion(IProblem problem, Sample point, double[] hessian, double[] weights)
    {
        this.weights = weights;
        int n = weights.Length;
        double[] gradient = point.ObjectiveGradient;
        free = [.. Enumerable.Range(0, n).Where(i => weights[i] > 0 && !point.IsHeld(problem, gradient, i))];
        double[] weighted = [.. from i in free from j in free select hessian[(i * n) + j] / weights[i] / weights[j]];
        (curvatures, axes) = Diagonalize(weighted, free.Length);
        double[] weightedGradient = [.. free.Select(i => gradient[i] / weights[i])];
        slopes = [.. axes.Select(axis => Dot(axis, weightedGradient))];

        // The damping is counted from the least that leaves no curvature negative.
        double lowest = Math.Min(curvatures.DefaultIfEmpty().Min(), 0);
        curvatures = [.. curvatures.Select(curvature => curvature - lowest)];
    }

    /// <summary>The length of a step in the weighted coordinates, which is what a radius limits.</summary>
    public double Length(double[] step) => Math.Sqrt(free.Sum(i => Math.Pow(step[i] * weights[i], 2)));

    public double[] Step(double radius)
    {
        double[] moves = Moves(Damping(radius));
        var step = new double[weights.Length];
        for (int k = 0; k < axes.Length; k++)
        {
            for (int j = 0; j < free.Length; j++)
            {
                step[free[j]] += moves[k] * axes[k][j] / weights[free[j]];
            }
        }

        return step;
    }

    private double Damping(double radius)
    {
        if (Fits(damping: 0, radius))
        {
            return 0;
        }

        double enough = EuclideanNorm(slopes) / radius;
        double tooLittle = LeastDampingShare * enough;
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            double middle = Math.Sqrt(tooLittle) * Math.Sqrt(enough);
            if (Fits(middle, radius))
            {
                enough = middle;
            }
            else
            {
                tooLittle = middle;
            }
        }

        return enough;
    }

    private bool Fits(double damping, double radius) => EuclideanNorm(Moves(damping)) <= radius;

    private double[] Moves(double damping) =>
        [.. slopes.Select((slope, k) => slope == 0 ? 0 : -slope / (curvatures[k] + damping))];
}

using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Newton's method in a <see cref="TrustRegion"/>, for problems with exact Hessians and no constraints but their
/// bounds. It follows the narrow, curved valleys of a sum of squares, whose curvature changes faster than BFGS learns
/// it. See J. Nocedal and S. J. Wright, "Numerical Optimization" (2nd edition, 2006), chapter 4.
/// </summary>
internal sealed class NewtonDescent(IProblem problem, Sample start, IterateObserver observe)
    : Descent(problem, start, observe)
{
    /// <summary>The usual thresholds for the share of the predicted gain that came true.</summary>
    private const double AcceptedShare = 1e-4;
    private const double PoorShare = 0.25;
    private const double GoodShare = 0.75;

    /// <summary>The radius after a poor and after a good step, over that step's length.</summary>
    private const double Contraction = 0.25;
    private const double Expansion = 2;

    /// <summary>These contractions take a radius down by 36 decades.</summary>
    private const int MaxTrials = 60;

    /// <summary>A predicted gain of at most this many times the objective's noise is too small to check.</summary>
    private const double VisibleGainInNoises = 10;

    /// <summary>A curved valley takes many steps, and each is cheap. A crawl is ended by the limit on rounds.</summary>
    private const int Iterations = 500;

    /// <summary>
    /// A step is limited to a ball in the coordinates times these. They are the roots of the largest curvatures seen,
    /// as in J. J. Moré, "The Levenberg–Marquardt algorithm: implementation and theory" (1978). Since they never fall,
    /// a variable does not run off as soon as its influence fades.
    /// </summary>
    private readonly double[] weights = new double[start.At.Length];
    private double[] hessian = [];
    private double radius = double.NaN;

    protected override int MaxIterations => Iterations;

    protected override bool PlanStep()
    {
        hessian = Problem.Hessian(Current.At, []);
        for (int i = 0; i < Dimension; i++)
        {
            // Without curvature, a coordinate is given that which would undo its slope in one large step.
            double largeStep = Problem.IsLogarithmic(i) ? 1 : Math.Max(Math.Abs(Current.At[i]), 1);
            double leastCurvature = Math.Abs(Current.ObjectiveGradient[i]) / largeStep;
            double curvature = Math.Max(Math.Abs(hessian[(i * Dimension) + i]), leastCurvature);
            weights[i] = Math.Max(weights[i], Math.Sqrt(curvature));
        }

        if (double.IsNaN(radius))
        {
            radius = InfinityNorm(weights);
        }

        return InfinityNorm(Current.ObjectiveGradient) > 0;
    }

    protected override (Sample? Next, bool MetUndefined) TakeStep()
    {
        var trusted = new TrustRegion(Problem, Current, hessian, weights);
        bool metUndefined = false;
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            double[] step = trusted.Step(radius);
            double[] at = Problem.Move(Current.At, 1, step);
            double length = trusted.Length(step);
            if (!double.IsFinite(length) || at.AsSpan().SequenceEqual(Current.At))
            {
                break;
            }

            double predicted = PredictedGain(Difference(at, Current.At));
            var next = predicted > 0 ? Problem.Evaluate(at) : null;
            metUndefined |= predicted > 0 && next is null;
            double share = next is null ? 0 : ShareGained(next, predicted);
            if (share < PoorShare)
            {
                radius = Contraction * length;
            }
            else if (share > GoodShare)
            {
                radius = Math.Max(radius, Expansion * length);
            }

            if (share > AcceptedShare)
            {
                return (next, metUndefined);
            }
        }

        return (null, metUndefined);
    }

    private double PredictedGain(double[] step) =>
        -Dot(step, Current.ObjectiveGradient) - (QuadraticForm(hessian, step, step) / 2);

    /// <summary>A gain that the noise would hide is taken on the derivatives' word.</summary>
    private double ShareGained(Sample next, double predicted)
    {
        double gain = Current.Objective - next.Objective;
        bool isHidden = predicted <= VisibleGainInNoises * Current.Noise && gain >= -2 * Current.Noise;
        return isHidden ? 1 : gain / predicted;
    }
}

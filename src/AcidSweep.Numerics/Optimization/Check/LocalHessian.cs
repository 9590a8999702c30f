using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The Lagrangian's Hessian at a point, in the coordinates that no bound holds. It is exact where the problem offers
/// that, and otherwise measured by differences of the gradient.
/// </summary>
internal sealed class LocalHessian
{
    /// <summary>Central differences over this step err by about its square, and stay well above rounding.</summary>
    private const double FirstStep = 1e-4;

    /// <summary>Noisy slopes need a longer one, and give a matrix with this relative error.</summary>
    private const double FirstNoisyStep = 2e-2;
    private const double NoisyError = 1e-3;

    /// <summary>A step over which the Lagrangian is no parabola is shortened by this factor.</summary>
    private const double Shrinkage = 100;
    private const int MaxShrinkings = 10;

    /// <summary>The shortest step, over its coordinate. It leaves a difference three digits.</summary>
    private const double ShortestRelativeStep = 1e-13;

    /// <summary>A parabola may miss a value by this share of what its curvature adds.</summary>
    private const double ParabolaTolerance = 0.1;

    /// <summary>The relative errors of an exact and of a measured Hessian, with a margin for many variables.</summary>
    private const double ExactError = 1e-13;
    private const double MeasuredError = 1e-7;

    /// <summary>
    /// Differences of full doubles give a smaller relative error than this, and printed digits a larger one.
    /// </summary>
    private const double CoarseError = 3e-4;

    /// <summary>
    /// With this relative noise, the steps are so long that terms of higher order spoil the matrix too.
    /// </summary>
    private const double CoarseNoise = 1e-7;

    /// <summary>
    /// Where slopes are differences, a step spans at least the first and if it can the second number of theirs.
    /// </summary>
    private const double LeastDifferenceSteps = 2;
    private const double FirstDifferenceSteps = 20;

    /// <summary>A slope that is itself a difference must change by so many times its noise to count.</summary>
    private const double ClearChangeInNoises = 4;

    private readonly IProblem problem;
    private readonly Sample point;
    private readonly ActiveSet active;

    /// <summary>How far each coordinate was moved to measure it; null if the matrix is exact.</summary>
    private readonly double[]? steps;

    public LocalHessian(IProblem problem, Sample point, ActiveSet active)
    {
        this.problem = problem;
        this.point = point;
        this.active = active;
        if (problem.IsClosedForm)
        {
            Matrix = problem.Hessian(point.At, active.Multipliers);
            RelativeError = ExactError;
            return;
        }

        Matrix = new double[Dimension * Dimension];
        RelativeError = point.HasNoisySlopes ? NoisyError : MeasuredError;
        steps = new double[Dimension];
        if (problem.RunsSideBySide)
        {
            problem.Expect(FirstNeighbours());
        }

        for (int i = 0; i < Dimension; i++)
        {
            if (!active.IsHeld(i))
            {
                steps[i] = MeasureColumn(i);
            }
        }
    }

    /// <summary>The matrix, by rows.</summary>
    public double[] Matrix { get; }

    /// <summary>The error of an entry, relative to the diagonal entries in its row and column.</summary>
    public double RelativeError { get; private set; }

    /// <summary>Whether it comes from values of few digits.</summary>
    public bool IsCoarse =>
        RelativeError > CoarseError
        || (point.DifferenceSteps is not null && point.Noise > CoarseNoise * Math.Abs(point.Objective));

    private int Dimension => point.At.Length;

    /// <summary>
    /// Whether a move stays among points where the slopes were seen to fit the matrix, so that the model holds for
    /// it.
    /// </summary>
    public bool WasMeasuredOver(double length, double[] direction)
    {
        for (int i = 0; steps is not null && i < Dimension; i++)
        {
            if (direction[i] != 0 && Math.Abs(length * direction[i]) >= steps[i])
            {
                return false;
            }
        }

        return steps is not null && !IsCoarse;
    }

    private (double First, double Shortest) StepsAlong(int i)
    {
        double differenceStep = point.DifferenceSteps?[i] ?? 0;
        double shortest = Math.Max(ShortestRelativeStep * Math.Abs(point.At[i]), LeastDifferenceSteps * differenceStep);
        double first = point.HasNoisySlopes ? FirstNoisyStep : FirstStep;
        return (Math.Max(Math.Max(first, shortest), FirstDifferenceSteps * differenceStep), shortest);
    }

    private IEnumerable<double[]> FirstNeighbours()
    {
        foreach (int i in Enumerable.Range(0, Dimension).Where(i => !active.IsHeld(i)))
        {
            double step = StepsAlong(i).First;
            double[]?[] sides = [Moved(i, step), Moved(i, -step)];
            foreach (double[] side in sides.OfType<double[]>())
            {
                yield return side;
            }
        }
    }

    /// <summary>Returns the step over which the column was seen to hold, or 0.</summary>
    private double MeasureColumn(int i)
    {
        var (step, shortest) = StepsAlong(i);
        for (int shrinkings = 0; shrinkings <= MaxShrinkings; shrinkings++)
        {
            var ahead = Neighbour(i, step);
            var behind = Neighbour(i, -step);
            bool isShortest = step <= shortest;
            if (ahead.At[i] > behind.At[i] && FitsParabola(ahead, i) && FitsParabola(behind, i))
            {
                AddColumn(i, ahead, behind);
                return point.DifferenceSteps is null || (Rises(ahead) && Rises(behind)) ? step : 0;
            }

            if (isShortest)
            {
                break;
            }

            step = Math.Max(step / Shrinkage, shortest);
        }

        return 0;
    }

    /// <summary>The point itself stands in for a neighbour that is undefined or outside the box.</summary>
    private Sample Neighbour(int i, double step) => (Moved(i, step) is { } at ? problem.Evaluate(at) : null) ?? point;

    /// <summary>It is null if a bound leaves no room.</summary>
    private double[]? Moved(int i, double step)
    {
        double[] at = Copy(point.At);
        at[i] = Math.Clamp(at[i] + step, problem.Lower[i], problem.Upper[i]);
        return at[i] == point.At[i] ? null : at;
    }

    /// <summary>
    /// Slopes that are differences may fit by their noise alone, so the values must show the curvature.
    /// </summary>
    private bool Rises(Sample neighbour) =>
        neighbour.Lagrangian(active.Multipliers) - point.Lagrangian(active.Multipliers)
        > point.Tolerance + neighbour.Tolerance + active.ToleranceOfConstraints;

    /// <summary>On a parabola, the trapezoidal rule gets the change in value exactly from the two slopes.</summary>
    private bool FitsParabola(Sample neighbour, int i)
    {
        double step = neighbour.At[i] - point.At[i];
        double slope = neighbour.LagrangianGradient(active.Multipliers)[i];
        double change = neighbour.Lagrangian(active.Multipliers) - point.Lagrangian(active.Multipliers);
        double miss = Math.Abs(change - (step * (slope + active.Gradient[i]) / 2));
        double bend = Math.Abs(step * (slope - active.Gradient[i]) / 2);
        double slopeNoise = SlopeNoise(point, i) + SlopeNoise(neighbour, i);
        double noise =
            point.Tolerance + neighbour.Tolerance + active.ToleranceOfConstraints + Math.Abs(step * slopeNoise);
        return miss <= (ParabolaTolerance * bend) + noise;
    }

    private void AddColumn(int i, Sample ahead, Sample behind)
    {
        double[] gradientAhead = ahead.LagrangianGradient(active.Multipliers);
        double[] gradientBehind = behind.LagrangianGradient(active.Multipliers);
        for (int j = 0; j < Dimension; j++)
        {
            double change = gradientAhead[j] - gradientBehind[j];
            double noise = ClearChangeInNoises * Math.Max(SlopeNoise(ahead, j), SlopeNoise(behind, j));
            if (active.IsHeld(j) || Math.Abs(change) <= noise)
            {
                continue;
            }

            // Each mixed derivative is measured twice, and taking the mean makes the matrix symmetric.
            double half = change / (2 * (ahead.At[i] - behind.At[i]));
            Matrix[(j * Dimension) + i] += half;
            Matrix[(i * Dimension) + j] += half;
            if (j == i)
            {
                RelativeError = Math.Max(RelativeError, noise / Math.Abs(change));
            }
        }
    }

    private double SlopeNoise(Sample sample, int i) =>
        sample.DifferenceSteps?[i] is > 0 and var step ? (sample.Noise + active.ToleranceOfConstraints) / step : 0;
}

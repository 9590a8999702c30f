using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>What an <see cref="OptimalityCheck"/> found.</summary>
/// <param name="Verdict">How the search ends, or null if the descent should go on.</param>
/// <param name="BetterPoint">A better point to go on from, if one was found.</param>
/// <param name="MeasuredHessian">A positive definite matrix to go on with, if one was measured.</param>
internal readonly record struct Judgement(
    Verdict? Verdict = null,
    Sample? BetterPoint = null,
    double[]? MeasuredHessian = null
);

/// <summary>
/// Judges a point where a descent has stopped. A small step proves little: a zero gradient may be a saddle, an
/// inflection or a slope that only flattens out, and a quasi-Newton matrix may be too stiff. So the second-order
/// conditions are tested with a measured <see cref="ReducedHessian"/>. Along a stiff axis, one that clearly curves up,
/// Newton's step tells how far off the minimum is. The other axes are called flat, and are searched by probing.
/// </summary>
internal sealed class OptimalityCheck
{
    /// <summary>The share of the gradient that may be unbalanced, as the multipliers are only estimates.</summary>
    private const double UnbalancedShare = 1e-3;

    /// <summary>Where the gradient vanishes it gives no scale, so this share of that at the start is allowed.</summary>
    private const double UnbalancedShareOfStart = 1e-9;

    /// <summary>An eigenvalue below this share of the largest is within the error of the differences.</summary>
    private const double FlatShareOfLargest = 1e-7;

    /// <summary>All eigenvalues may be tiny, so they are also held against the mean curvature on the way.</summary>
    private const double FlatShareOfDescent = 1e-4;

    /// <summary>Differences magnify the noise, so a curvature must be this many times as large to count.</summary>
    private const double FlatInNoises = 1e3;

    /// <summary>A gradient whose square is about to underflow is as good as none.</summary>
    private const double PlateauSlope = 1e-150;

    /// <summary>The quadratic model is not trusted beyond one large step.</summary>
    private const double LongestNewtonStep = 1;

    /// <summary>An objective of zero that never moved takes its size from this share of its curvature.</summary>
    private const double SizePerCurvature = 1e-3;

    /// <summary>The share of its size that the objective may have left to gain, beyond its noise.</summary>
    private const double RelativeGainTolerance = 1e-11;

    /// <summary>How far an optimum may be from Newton's estimate, so that it has six or seven digits.</summary>
    private const double DistanceTolerance = 2e-7;

    /// <summary>So many large steps make a drift. On a logarithmic coordinate they are a factor of 400.</summary>
    private const double DriftDistance = 6;

    /// <summary>A unit axis leads along a coordinate if it has more than this of it.</summary>
    private const double LeastDriftComponent = 0.1;

    /// <summary>A drift is continued by its length over this, far enough to climb out of a true minimum.</summary>
    private const double DriftOverExtension = 3;

    /// <summary>Further on, the objective is no worse if it rises by at most so many times its noise.</summary>
    private const double LevelInNoises = 10;

    /// <summary>It may also rise by this share of its whole fall, since a model may understate its noise.</summary>
    private const double LevelShareOfDescent = 1e-9;

    /// <summary>
    /// Both ways along a flat axis: far for a weak slope to show, and near in case the dip is narrow.
    /// </summary>
    private static readonly double[] FlatProbeLengths = [0.3, -0.3, 0.01, -0.01];

    private readonly IProblem problem;
    private readonly Sample start;
    private readonly Sample point;
    private readonly double[] multipliers;
    private readonly Neighbourhood neighbourhood;

    /// <summary>The Lagrangian's gradient at the point.</summary>
    private readonly double[] gradient;

    private ReducedHessian hessian;

    /// <summary>The eigenvalue that parts flat axes from stiff ones.</summary>
    private double flatLimit;

    public OptimalityCheck(IProblem problem, Sample start, Sample point, double[] multipliers)
    {
        this.problem = problem;
        this.start = start;
        this.point = point;
        this.multipliers = multipliers;
        neighbourhood = new Neighbourhood(problem, point, multipliers);
        gradient = point.LagrangianGradient(multipliers);
    }

    private int AxisCount => hessian.Eigenvalues.Length;

    /// <summary>How much the objective has changed since the start.</summary>
    private double Fall => Math.Abs(point.Objective - start.Objective);

    /// <summary>Judges the point, evaluating the problem around it.</summary>
    /// <param name="isPatient">Whether to go on for a better position even if the gain is lost in the noise.</param>
    public Judgement Judge(bool isPatient)
    {
        var free = FreeDirections.Find(problem, point, gradient, multipliers);
        if (!IsBalanced(free))
        {
            return new Judgement(Verdict: null);
        }

        if (free.Count == 0)
        {
            return new Judgement(Verdict.Optimal);
        }

        hessian = ReducedHessian.Measure(neighbourhood, free, multipliers);
        double travel = InfinityNorm(Difference(point.At, start.At));
        flatLimit = FlatLimit(travel);
        for (int k = 0; k < AxisCount; k++)
        {
            if (neighbourhood.Better is null && IsFlat(k))
            {
                ProbeFlatAxis(hessian.Eigenvectors[k]);
                if (neighbourhood.Better is null && LevelsOff(hessian.Eigenvectors[k]))
                {
                    return new Judgement(Verdict.Unbounded);
                }
            }
        }

        if (neighbourhood.Better is null)
        {
            ExploreBetweenAxes(travel);
        }

        return Conclude(isPatient);
    }

    private Judgement Conclude(bool isPatient)
    {
        if (neighbourhood.Better is { } better)
        {
            return new Judgement(BetterPoint: better);
        }

        if (IsNewtonStepNegligible(isPatient))
        {
            return new Judgement(Verdict.Optimal);
        }

        return new Judgement(MeasuredHessian: hessian.SpectralRadius > 0 ? hessian.ToPositiveDefinite() : null);
    }

    /// <summary>Whether what binds holds the part of the gradient that is not free. At a cusp it cannot.</summary>
    private bool IsBalanced(List<double[]> free)
    {
        if (multipliers.Length == 0)
        {
            return true;
        }

        var unbalanced = new double[gradient.Length];
        for (int i = 0; i < unbalanced.Length; i++)
        {
            unbalanced[i] = FreeDirections.IsHeldByBounds(problem, point, gradient, i) ? 0 : gradient[i];
        }

        FreeDirections.ProjectOut(unbalanced, free);
        double tolerance =
            (UnbalancedShare * InfinityNorm(point.ObjectiveGradient))
            + (UnbalancedShareOfStart * InfinityNorm(start.ObjectiveGradient));
        return InfinityNorm(unbalanced) <= tolerance;
    }

    private double FlatLimit(double travel)
    {
        double fromDescent = FlatShareOfDescent * Fall / (1 + (travel * travel));
        return Math.Max(FlatShareOfLargest * hessian.SpectralRadius, fromDescent + (FlatInNoises * point.Noise));
    }

    private bool IsFlat(int axis) => hessian.Eigenvalues[axis] <= flatLimit;

    private bool IsStiff(int axis) => hessian.Eigenvalues[axis] > flatLimit;

    private void ProbeFlatAxis(double[] axis)
    {
        bool hasStiffSides = Enumerable.Range(0, AxisCount).Any(IsStiff);
        foreach (double length in FlatProbeLengths)
        {
            var probe = neighbourhood.Probe(length, axis);
            if (probe is not null && hasStiffSides && neighbourhood.Better is null)
            {
                ProbeValleyFloor(probe);
            }
        }
    }

    /// <summary>A flat valley may curve away from a straight probe, so Newton's step takes it down the sides.</summary>
    private void ProbeValleyFloor(Sample probe)
    {
        double[] probeGradient = probe.LagrangianGradient(multipliers);
        double[] move = Difference(probe.At, point.At);
        for (int k = 0; k < AxisCount; k++)
        {
            if (IsStiff(k))
            {
                double[] axis = hessian.Eigenvectors[k];
                AddScaled(move, -Dot(probeGradient, axis) / hessian.Eigenvalues[k], axis);
            }
        }

        double length = InfinityNorm(move);
        neighbourhood.Probe(length, Scaled(1 / length, move));
    }

    /// <summary>Whether the descent has drifted along a flat axis, and the objective is no worse further on.</summary>
    private bool LevelsOff(double[] axis)
    {
        if (DriftingCoordinate(axis) is not { } i)
        {
            return false;
        }

        double extension = Math.Sign(axis[i]) * (point.At[i] - start.At[i]) / DriftOverExtension;
        var beyond = problem.Evaluate(problem.Move(point.At, extension, axis));
        double level = point.Lagrangian(multipliers) + (LevelInNoises * point.Noise) + (LevelShareOfDescent * Fall);
        return beyond is null || beyond.Lagrangian(multipliers) <= level;
    }

    /// <summary>The first coordinate of an axis that has gone far towards an end that no bound closes.</summary>
    private int? DriftingCoordinate(double[] axis)
    {
        for (int i = 0; i < axis.Length; i++)
        {
            double drift = point.At[i] - start.At[i];
            double boundAhead = drift > 0 ? problem.Upper[i] : problem.Lower[i];
            bool headsForOpenEnd = Math.Abs(drift) > DriftDistance && double.IsInfinity(boundAhead);
            if (headsForOpenEnd && Math.Abs(axis[i]) > LeastDriftComponent && gradient[i] != 0)
            {
                return i;
            }
        }

        return null;
    }

    private void ExploreBetweenAxes(double travel)
    {
        List<double[]> doubtfulAxes = [];
        for (int k = 0; k < AxisCount; k++)
        {
            // At a start that was stationary already, there is no scale to call any curvature large by.
            if (travel == 0 || IsFlat(k))
            {
                doubtfulAxes.Add(hessian.Eigenvectors[k]);
            }
        }

        if (doubtfulAxes.Count > 0)
        {
            neighbourhood.Explore(doubtfulAxes, isPlateau: InfinityNorm(gradient) < PlateauSlope);
        }
    }

    /// <summary>Whether Newton's step with the measured curvature would gain next to nothing.</summary>
    private bool IsNewtonStepNegligible(bool isPatient)
    {
        double gain = 0;
        double distance = 0;
        for (int k = 0; k < AxisCount; k++)
        {
            double slope = Dot(hessian.Eigenvectors[k], gradient);
            double length = slope == 0 ? 0 : Math.Min(Math.Abs(slope / hessian.Eigenvalues[k]), LongestNewtonStep);
            gain += Math.Abs(slope) * length / 2;
            if (IsStiff(k))
            {
                distance = Math.Max(distance, length);
            }
        }

        double objectiveSize = Math.Abs(point.Objective) + Fall + (SizePerCurvature * hessian.SpectralRadius);
        bool valueHasConverged = gain <= point.Noise + (RelativeGainTolerance * objectiveSize);
        return valueHasConverged && (distance <= DistanceTolerance || !isPatient);
    }
}

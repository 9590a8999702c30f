using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Judges a feasible point by the problem around it alone. A descent that stopped proves little: a small gradient may
/// be a saddle, a slope that only flattens out, or a matter of units. So the point is optimal only if Newton's step
/// would gain no more than the objective's own error, and if the objective is seen to rise, or the box to end, both
/// ways along each of the <see cref="PrincipalAxes"/>.
/// </summary>
internal sealed class OptimalityCheck
{
    /// <summary>
    /// The share of a coordinate that is not worth resolving, a few roundings. It gives a tolerance to an
    /// objective whose minimum is zero, and whose own error vanishes there.
    /// </summary>
    private const double Resolution = 1e-15;

    /// <summary>The same for a model that is no formula, and may round its variables more than it shows.</summary>
    private const double CoarseResolution = 1e-12;

    /// <summary>How far an optimum should be from Newton's estimate, so that it has six or seven digits.</summary>
    public const double DistanceTolerance = 2e-7;

    /// <summary>
    /// A slope is faint if a large step gains at most so many tolerances by it. That is about the slope which is left
    /// where a value has converged, so a bound may seem to hold it by chance.
    /// </summary>
    private const double FaintSlopeInTolerances = 1e5;

    private readonly IProblem problem;
    private readonly Sample point;
    private readonly ActiveSet active;

    public OptimalityCheck(IProblem problem, Sample point)
    {
        this.problem = problem;
        this.point = point;
        active = new ActiveSet(problem, point);
        Tolerance = point.Tolerance + active.ToleranceOfConstraints;
    }

    public double[] Multipliers => active.Multipliers;

    /// <summary>The gain that does not count.</summary>
    public double Tolerance { get; private set; }

    /// <summary>Judges the point, evaluating the problem around it.</summary>
    public Judgement Judge(in SearchHistory history)
    {
        var free = active.FreeDirections();
        if (free.Count == 0)
        {
            return JudgeVertex();
        }

        var hessian = new LocalHessian(problem, point, active);
        Tolerance += GainWithinResolution(hessian.Matrix);
        var axes = new PrincipalAxes(free, hessian, point.At, active.Gradient, Tolerance);
        var neighbourhood = new Neighbourhood(problem, point, active, Tolerance);
        double[] newtonStep = PrincipalAxis.NewtonStep(axes.All, active.Gradient);
        bool hasConverged = active.GapGain - (Dot(newtonStep, active.Gradient) / 2) <= Tolerance;
        var enclosure = CrossAxesInDoubt(neighbourhood, axes.All, hessian, hasConverged);
        if (hasConverged)
        {
            WalkOffFaintBounds(neighbourhood, axes.All);
            ProbeOffCorner(neighbourhood);
            enclosure?.Explore();
        }
        else if (history.IsStuck && neighbourhood.Better is null)
        {
            new Exploration(neighbourhood).AroundBarrier(newtonStep, free);
        }

        if (history.IsCrawling)
        {
            new Exploration(neighbourhood).TowardsZero();
        }

        if (neighbourhood.Better is { } better)
        {
            double[] move = Difference(better.At, point.At);
            bool isNear = InfinityNorm(move) < 1;
            return new(BetterPoint: better, Step: move, Hessian: isNear ? PositiveDefinite(axes) : null);
        }

        if (hasConverged && history.IsPatient && enclosure?.BoundAhead() is { } bound)
        {
            return new(BetterPoint: bound, OnlyPlaces: true);
        }

        bool isPlaced = !history.IsPatient || point.HasNoisySlopes || InfinityNorm(newtonStep) <= DistanceTolerance;
        return hasConverged && isPlaced
            ? new(enclosure?.Conclude(history.HasDrifted) ?? Verdict.Optimal)
            : new(Step: newtonStep, Hessian: PositiveDefinite(axes), OnlyPlaces: hasConverged);
    }

    /// <summary>
    /// Newton's step says nothing of an axis that is not stiff. A stiff one needs confirming only once that step is
    /// negligible, and not even then if measuring the Hessian has done so. It is null if no axis is in doubt.
    /// </summary>
    private static Enclosure? CrossAxesInDoubt(
        Neighbourhood neighbourhood,
        PrincipalAxis[] axes,
        LocalHessian hessian,
        bool hasConverged
    )
    {
        Enclosure? enclosure = null;
        foreach (var axis in axes)
        {
            if (!axis.IsStiff || (hasConverged && !hessian.WasMeasuredOver(axis.NewtonLength, axis.Direction)))
            {
                enclosure ??= new(neighbourhood, axes, hessian.IsCoarse);
                enclosure.Cross(axis);
            }
        }

        return enclosure;
    }

    /// <summary>Where everything is held, first derivatives decide.</summary>
    private Judgement JudgeVertex()
    {
        var neighbourhood = new Neighbourhood(problem, point, active, Tolerance);
        WalkOffFaintBounds(neighbourhood, axes: []);
        ProbeOffCorner(neighbourhood);
        if (neighbourhood.Better is { } better)
        {
            return new(BetterPoint: better, Step: Difference(better.At, point.At));
        }

        return new(active.GapGain <= Tolerance ? Verdict.Optimal : null);
    }

    private double[] PositiveDefinite(PrincipalAxes axes) =>
        axes.ToPositiveDefinite(InfinityNorm(point.ObjectiveGradient));

    private double GainWithinResolution(double[] hessian)
    {
        int n = point.At.Length;
        double resolution = problem.IsClosedForm ? Resolution : CoarseResolution;
        double gain = 0;
        for (int i = 0; i < n; i++)
        {
            double size = problem.IsLogarithmic(i) ? Math.Max(Math.Abs(point.At[i]), 1) : point.At[i];
            double move = active.IsHeld(i) ? 0 : resolution * size;
            gain += Math.Abs(hessian[(i * n) + i]) * move * move;
        }

        return gain;
    }

    /// <summary>
    /// A user's objective may not be smooth. Like x + y − 3√(xy), it can then rise along each edge of the box and fall
    /// between.
    /// </summary>
    private void ProbeOffCorner(Neighbourhood neighbourhood)
    {
        if (!problem.IsClosedForm && point.DifferenceSteps is null)
        {
            return;
        }

        int[] onBounds = [.. Enumerable.Range(0, point.At.Length).Where(i => problem.Inwards(point.At, i) != 0)];
        if (onBounds.Length < 2)
        {
            return;
        }

        // Edges that climb alike have no units. Without a slope on each, the scales have to serve.
        bool allClimb = onBounds.All(i => active.IsHeld(i));
        double[][] edges =
        [
            .. onBounds.Select(i =>
                Scaled(allClimb ? 1 / active.Gradient[i] : problem.Inwards(point.At, i), UnitVector(i, point.At.Length))
            ),
        ];
        new Exploration(neighbourhood).BetweenEdges(edges);
    }

    private void WalkOffFaintBounds(Neighbourhood neighbourhood, PrincipalAxis[] axes)
    {
        double[] gradient = active.Gradient;
        for (int i = 0; i < gradient.Length && neighbourhood.Better is null; i++)
        {
            bool isFaint = Math.Abs(gradient[i]) <= FaintSlopeInTolerances * Tolerance;
            if (isFaint && active.IsHeld(i) && problem.Inwards(point.At, i) != 0)
            {
                double[] inwards = Scaled(problem.Inwards(point.At, i), UnitVector(i, gradient.Length));
                Walk.Take(neighbourhood, inwards, Crossing.FirstFlatLength, axes);
            }
        }
    }
}

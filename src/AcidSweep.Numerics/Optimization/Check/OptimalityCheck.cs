using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>What a search tells an <see cref="OptimalityCheck"/>. None of it can make a point pass.</summary>
/// <param name="IsPatient">Whether to go on for a better position even if the gain is lost in the noise.</param>
/// <param name="IsStuck">Whether descending has failed here, so that another way on is needed.</param>
/// <param name="IsCrawling">Whether descending is too slow, so that a short cut would be welcome.</param>
/// <param name="HasDrifted">Whether a coordinate has come a long way, with as much room ahead.</param>
internal readonly record struct SearchHistory(bool IsPatient, bool IsStuck, bool IsCrawling, Func<int, bool> HasDrifted);

/// <summary>What an <see cref="OptimalityCheck"/> found.</summary>
/// <param name="Verdict">How the search ends, or null if it should go on.</param>
/// <param name="BetterPoint">A better point to go on from, if one was found.</param>
/// <param name="Step">The move that was made or is to be expected, as a hint of the scales.</param>
/// <param name="Hessian">A positive definite matrix to go on with.</param>
/// <param name="OnlyPlaces">Whether the value has converged, and only the position is left to improve.</param>
internal readonly record struct Judgement(
    Verdict? Verdict = null,
    Sample? BetterPoint = null,
    double[]? Step = null,
    double[]? Hessian = null,
    bool OnlyPlaces = false
);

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
    private const double DistanceTolerance = 2e-7;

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
        Tolerance = point.Tolerance + active.Leeway;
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
        var axes = new PrincipalAxes(free, hessian, active.Gradient, Tolerance);
        var neighbourhood = new Neighbourhood(problem, point, active, Tolerance);
        double[] newtonStep = PrincipalAxis.NewtonStep(axes.All, active.Gradient);
        bool hasConverged = active.GapGain - (Dot(newtonStep, active.Gradient) / 2) <= Tolerance;
        bool isPlaced = !history.IsPatient || InfinityNorm(newtonStep) <= DistanceTolerance;

        var enclosure = new Enclosure(neighbourhood, axes.All, hessian.IsCoarse);
        foreach (var axis in axes.All)
        {
            if (!axis.IsStiff || (hasConverged && !hessian.WasMeasuredOver(axis.NewtonLength, axis.Direction)))
            {
                enclosure.WalkAlong(axis);
            }
        }

        if (hasConverged)
        {
            WalkOffFaintBounds(neighbourhood, axes.All);
            enclosure.Explore();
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
            return new(BetterPoint: better, Step: move, Hessian: InfinityNorm(move) < 1 ? PositiveDefinite(axes) : null);
        }

        if (hasConverged && history.IsPatient && enclosure.BoundAhead is { } bound)
        {
            return new(BetterPoint: bound, OnlyPlaces: true);
        }

        return hasConverged && isPlaced
            ? new(enclosure.Conclude(history.HasDrifted))
            : new(Step: newtonStep, Hessian: PositiveDefinite(axes), OnlyPlaces: hasConverged);
    }

    /// <summary>Where everything is held, first derivatives decide.</summary>
    private Judgement JudgeVertex()
    {
        var neighbourhood = new Neighbourhood(problem, point, active, Tolerance);
        WalkOffFaintBounds(neighbourhood, axes: []);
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
        double resolution = problem.HasCheapHessian ? Resolution : CoarseResolution;
        double gain = 0;
        for (int i = 0; i < n; i++)
        {
            double size = problem.IsLogarithmic(i) ? Math.Max(Math.Abs(point.At[i]), 1) : point.At[i];
            double move = active.IsHeld(i) ? 0 : resolution * size;
            gain += Math.Abs(hessian[(i * n) + i]) * move * move;
        }

        return gain;
    }

    private void WalkOffFaintBounds(Neighbourhood neighbourhood, PrincipalAxis[] axes)
    {
        double[] gradient = active.Gradient;
        for (int i = 0; i < gradient.Length && neighbourhood.Better is null; i++)
        {
            bool isFaint = Math.Abs(gradient[i]) <= FaintSlopeInTolerances * Tolerance;
            if (isFaint && active.IsHeld(i) && problem.Lower[i] < problem.Upper[i])
            {
                double[] inwards = Scaled(Math.Sign(gradient[i]), UnitVector(i, gradient.Length));
                _ = new Walk(neighbourhood, inwards, Enclosure.FirstFlatLength, axes);
            }
        }
    }
}

using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Evaluates feasible points around a centre, and remembers the best that is clearly better. A straight probe leaves a
/// curved constraint or a curved valley, so it is led back to them before it is compared.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="centre">The point that is being judged.</param>
/// <param name="active">What binds there.</param>
/// <param name="tolerance">The change in the objective that does not count.</param>
internal sealed class Neighbourhood(IProblem problem, Sample centre, ActiveSet active, double tolerance)
{
    /// <summary>The steps down a valley's sides use the centre's curvature, and so gain only linearly.</summary>
    private const int MaxStepsDown = 8;

    public IProblem Problem => problem;

    public Sample Centre => centre;

    public double Tolerance => tolerance;

    /// <summary>The best point so far that is clearly better than the centre, if there is one.</summary>
    public Sample? Better { get; private set; }

    /// <summary>Whether a neighbour's objective cannot be told from the centre's.</summary>
    public bool IsLevel(Sample neighbour) => Math.Abs(Rise(neighbour)) <= tolerance + (2 * neighbour.Noise);

    public double Rise(Sample neighbour) => neighbour.Objective - centre.Objective;

    public double SlopeAt(Sample neighbour, double[] direction) =>
        Dot(direction, neighbour.LagrangianGradient(active.Multipliers));

    /// <summary>The neighbour after a move, or null if it is undefined or cannot be made feasible.</summary>
    public Sample? Probe(double length, double[] direction) => Visit(problem.Move(centre.At, length, direction));

    /// <summary>Takes a neighbour down the stiff axes that form a valley's sides, to its floor.</summary>
    public Sample Settle(Sample neighbour, PrincipalAxis[] sides)
    {
        for (int steps = 0; steps < MaxStepsDown && sides.Length > 0 && Rise(neighbour) > -tolerance; steps++)
        {
            double[] gradient = neighbour.LagrangianGradient(active.Multipliers);
            double[] step = PrincipalAxis.NewtonStep(sides, gradient);
            bool isWorthIt = -Dot(step, gradient) > tolerance;
            var lower = isWorthIt ? Visit(problem.Move(neighbour.At, 1, step)) : null;
            if (lower is null || lower.Objective >= neighbour.Objective)
            {
                break;
            }

            neighbour = lower;
        }

        return neighbour;
    }

    /// <summary>The same for a point of the box.</summary>
    public Sample? Visit(double[] at)
    {
        var sample = Evaluate(at) is { } straight ? active.Restore(straight, Difference(at, centre.At)) : null;
        if (sample is not null && !IsLevel(sample) && sample.Objective < (Better ?? centre).Objective)
        {
            Better = sample;
        }

        return sample;
    }

    private Sample? Evaluate(double[] at)
    {
        if (at.AsSpan().SequenceEqual(centre.At))
        {
            return centre;
        }

        return double.IsFinite(InfinityNorm(at)) ? problem.Evaluate(at) : null;
    }
}

using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Sequential quadratic programming, after M. J. D. Powell, "A fast algorithm for nonlinearly constrained optimization
/// calculations" (1978). Each iteration takes its step from a <see cref="QuadraticProgram"/>, shortens it in a
/// <see cref="MeritLineSearch"/>, and updates a <see cref="BfgsHessian"/>. With bounds alone this is a projected
/// quasi-Newton method.
/// </summary>
internal sealed class QuasiNewtonDescent : Descent
{
    /// <summary>More than a well-scaled problem needs. One that crawls is better served by new scales.</summary>
    private const int BaseIterations = 100;

    /// <summary>BFGS learns the curvature of about one direction a step, so more variables need more steps.</summary>
    private const int IterationsPerVariable = 20;

    /// <summary>The square root of the rounding error: near a minimum, a shorter step changes no value.</summary>
    public const double StepTolerance = 1e-8;

    /// <summary>
    /// A short step is not worth taking if it gains less than this share of the fall so far. The last digits are gained
    /// sooner with a measured Hessian.
    /// </summary>
    private const double ShareOfFall = 1e-20;

    /// <summary>Noisy slopes never make a step vanish. They are followed down to this share of the tolerance.</summary>
    private const double NoisyGainShare = 1e-3;

    /// <summary>
    /// The share of each constraint's shortfall that a step must make up, in the order tried. The second attempt
    /// differs from the first in its fresh Hessian. The last only forbids getting worse, which a zero step can do.
    /// </summary>
    private static readonly double[] RepairShares = [1, 1, 0.1, 0.1 * 0.1, 0];

    private readonly QuadraticProgram program;
    private readonly MeritLineSearch lineSearch;
    private readonly BfgsHessian hessian;
    private double[] step = [];

    /// <summary>Sets it up, with a positive definite Hessian to start from if one is known.</summary>
    public QuasiNewtonDescent(IProblem problem, Sample start, IterateObserver observe, double[]? knownHessian)
        : base(problem, start, observe)
    {
        program = new QuadraticProgram(problem.Lower, problem.Upper, start.ConstraintCount);
        lineSearch = new MeritLineSearch(problem, program, start.ConstraintCount);
        hessian = new BfgsHessian(start);
        if (knownHessian is not null)
        {
            hessian.Replace(knownHessian);
        }
    }

    protected override int MaxIterations => BaseIterations + (IterationsPerVariable * Dimension);

    protected override bool PlanStep()
    {
        step = ComputeStep();
        double predictedGain = Math.Abs(Dot(step, Current.ObjectiveGradient));

        double gainTolerance = Current.Tolerance + (ShareOfFall * Math.Abs(Current.Objective - Start.Objective));
        bool isNegligible = InfinityNorm(step) <= StepTolerance && predictedGain <= gainTolerance;
        isNegligible |= Current.HasNoisySlopes && predictedGain <= NoisyGainShare * Current.Tolerance;
        return !isNegligible || !Current.IsFeasible;
    }

    protected override (Sample? Next, bool MetUndefined) TakeStep()
    {
        var next = lineSearch.Search(Current, step, hessian.Matrix);
        if (next is not null)
        {
            hessian.Update(Current, next, Multipliers);
        }

        return (next, lineSearch.MetUndefined);
    }

    /// <summary>
    /// The quasi-Newton step, which also renews the multipliers. Linearized constraints can contradict each other
    /// though the true ones do not, and are then asked for less.
    /// </summary>
    private double[] ComputeStep()
    {
        foreach (double share in RepairShares)
        {
            if (program.Solve(hessian.Matrix, Current, RelaxedValues(share)) is { } solved)
            {
                Multipliers = solved.Multipliers;
                lineSearch.UpdatePenaltyWeights(Multipliers);
                return solved.Step;
            }

            hessian.Reset(Current);
        }

        return new double[Dimension];
    }

    /// <summary>The current values, with only a share of each constraint's shortfall.</summary>
    private double[] RelaxedValues(double share)
    {
        if (share == 1)
        {
            return Current.Values;
        }

        double[] values = Copy(Current.Values);
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] < 0)
            {
                values[i] *= share;
            }
        }

        return values;
    }
}

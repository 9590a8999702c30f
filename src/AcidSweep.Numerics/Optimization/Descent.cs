using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// One local search by sequential quadratic programming, after M. J. D. Powell, "A fast algorithm for nonlinearly
/// constrained optimization calculations" (1978). Each iteration takes its step from a <see cref="QuadraticProgram"/>,
/// shortens it in a <see cref="MeritLineSearch"/>, and updates a <see cref="BfgsHessian"/>. With bounds alone this is a
/// projected quasi-Newton method. Every trial point is inside the box. Where the iteration stops, an
/// <see cref="OptimalityCheck"/> either gives the verdict or sends it on.
/// </summary>
internal sealed class Descent
{
    /// <summary>Far more than a smooth problem needs: the limit is there to end a search that crawls.</summary>
    private const int BaseIterations = 500;

    /// <summary>BFGS learns the curvature of about one direction a step, so more variables need more steps.</summary>
    private const int IterationsPerVariable = 50;

    /// <summary>Steps that leave the objective within its noise are allowed one a variable, and these too.</summary>
    private const int SpareIdleIterations = 5;

    /// <summary>A point that fails the check after so many fresh starts is likely to be noisy or not smooth.</summary>
    private const int MaxRestarts = 12;

    /// <summary>So many restarts may be spent on placing an optimum whose value has already converged.</summary>
    private const int PatientRestarts = 3;

    /// <summary>The square root of the rounding error: near a minimum, a shorter step changes no value.</summary>
    private const double StepTolerance = 1e-8;

    /// <summary>On a steep objective even a short step counts, if it gains this share of its size.</summary>
    private const double RelativeGainTolerance = 1e-10;

    /// <summary>The violation to iterate down to. Steps square it, so asking for this much costs little.</summary>
    private const double TargetViolation = 1e-11;

    /// <summary>The violation that an optimum may have, if the iteration gets stuck before the target.</summary>
    private const double AcceptableViolation = 1e-9;

    /// <summary>Below this an objective is about to overflow in the products of the BFGS update.</summary>
    private const double RunawayObjective = -1e150;

    /// <summary>An objective that was huge from the start has run away only after growing by this factor.</summary>
    private const double RunawayGrowth = 1e30;

    /// <summary>
    /// The share of each constraint's shortfall that a step must make up, in the order tried. The second attempt
    /// differs from the first in its fresh Hessian. The last only forbids getting worse, which a zero step can do.
    /// </summary>
    private static readonly double[] RepairShares = [1, 1, 0.1, 0.1 * 0.1, 0];

    private readonly IProblem problem;
    private readonly Sample start;
    private readonly IterateObserver observe;
    private readonly QuadraticProgram program;
    private readonly MeritLineSearch lineSearch;
    private readonly BfgsHessian hessian;
    private Sample current;
    private Sample? lastObserved;
    private double[] multipliers;
    private int restarts;

    /// <summary>The objective when it last changed by more than its noise.</summary>
    private double objectiveAtLastProgress;

    /// <summary>The iterations since then.</summary>
    private int idleIterations;

    public Descent(IProblem problem, Sample start, IterateObserver observe)
    {
        this.problem = problem;
        this.start = start;
        this.observe = observe;
        program = new QuadraticProgram(problem.Lower, problem.Upper, start.ConstraintCount);
        lineSearch = new MeritLineSearch(problem, program, start.ConstraintCount);
        hessian = new BfgsHessian(start);
        current = start;
        multipliers = start.ConstraintCount == 0 ? [] : new double[start.ConstraintCount];
        objectiveAtLastProgress = start.Objective;
    }

    /// <summary>Whether to end, without any check, at a point where the objective is zero.</summary>
    public bool StopsAtZero { get; init; }

    private int Dimension => start.At.Length;

    public Solution Run()
    {
        int maxIterations = BaseIterations + (IterationsPerVariable * Dimension);
        for (int iteration = 0; iteration < maxIterations; iteration++)
        {
            if (StopsAtZero && current.Objective == 0)
            {
                break;
            }

            if (Iterate() is { } verdict)
            {
                return new Solution(current, multipliers, verdict);
            }
        }

        return new Solution(current, multipliers, Verdict.Stalled);
    }

    /// <summary>Takes one step or restarts, and returns null; or ends the search with a verdict.</summary>
    private Verdict? Iterate()
    {
        double[] step = ComputeStep();
        ObserveOnce();
        if (HasRunAway())
        {
            return Verdict.Unbounded;
        }

        TrackProgress();
        var next = HasSettled(step) ? null : lineSearch.Search(current, step, hessian.Matrix);
        if (next is null)
        {
            return JudgeOrRestart();
        }

        hessian.Update(current, next, multipliers);
        current = next;
        return null;
    }

    /// <summary>
    /// The quasi-Newton step, which also renews the multipliers. Linearized constraints can contradict each other
    /// though the true ones do not, and are then asked for less.
    /// </summary>
    private double[] ComputeStep()
    {
        foreach (double share in RepairShares)
        {
            if (program.Solve(hessian.Matrix, current, RelaxedValues(share)) is { } solved)
            {
                multipliers = solved.Multipliers;
                lineSearch.UpdatePenaltyWeights(multipliers);
                return solved.Step;
            }

            hessian.Reset(current);
        }

        return new double[Dimension];
    }

    /// <summary>The current values, with only a share of each constraint's shortfall.</summary>
    private double[] RelaxedValues(double share)
    {
        if (share == 1)
        {
            return current.Values;
        }

        double[] values = Copy(current.Values);
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] < 0)
            {
                values[i] *= share;
            }
        }

        return values;
    }

    /// <summary>A restart may go on from the same point, which is then not shown again.</summary>
    private void ObserveOnce()
    {
        if (!ReferenceEquals(lastObserved, current))
        {
            lastObserved = current;
            observe(current, multipliers);
        }
    }

    private bool HasRunAway()
    {
        for (int i = 0; i < Dimension; i++)
        {
            if (problem.RanAway(i, current.At[i]))
            {
                return true;
            }
        }

        return current.Objective < RunawayObjective && current.Objective < -RunawayGrowth * Math.Abs(start.Objective);
    }

    private void TrackProgress()
    {
        if (Math.Abs(current.Objective - objectiveAtLastProgress) > current.Noise)
        {
            objectiveAtLastProgress = current.Objective;
            idleIterations = 0;
        }
        else
        {
            idleIterations++;
        }
    }

    /// <summary>Whether the constraints hold, and there is nothing more to be had from steps like this one.</summary>
    private bool HasSettled(double[] step)
    {
        double predictedGain = Math.Abs(Dot(step, current.ObjectiveGradient));

        // The distance fallen gives a scale even to an objective whose minimum is zero.
        double objectiveSize = Math.Abs(current.Objective) + Math.Abs(current.Objective - start.Objective);
        bool isNegligible =
            InfinityNorm(step) <= StepTolerance && predictedGain <= RelativeGainTolerance * objectiveSize;
        bool isLostInNoise = idleIterations > SpareIdleIterations + Dimension;
        return (isNegligible || isLostInNoise) && current.Violation <= TargetViolation;
    }

    /// <summary>The verdict on a point where the iteration has stopped, or null after a restart.</summary>
    private Verdict? JudgeOrRestart()
    {
        Judgement judgement = default;
        if (current.Violation <= AcceptableViolation)
        {
            var check = new OptimalityCheck(problem, start, current, multipliers);
            judgement = check.Judge(isPatient: restarts < PatientRestarts);
        }

        if (judgement.Verdict is not null)
        {
            return judgement.Verdict;
        }

        if (restarts == MaxRestarts)
        {
            return Verdict.Stalled;
        }

        Restart(judgement.BetterPoint ?? current, judgement.MeasuredHessian);
        return null;
    }

    private void Restart(Sample from, double[]? measuredHessian)
    {
        restarts++;
        current = from;
        idleIterations = 0;
        lineSearch.ResetReach();
        if (measuredHessian is null)
        {
            hessian.Reset(current);
        }
        else
        {
            hessian.Replace(measuredHessian);
        }
    }
}

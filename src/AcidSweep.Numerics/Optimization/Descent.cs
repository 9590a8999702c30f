namespace AcidSweep.Numerics;

/// <summary>Why a <see cref="Descent"/> stopped.</summary>
internal enum DescentStop
{
    /// <summary>It has no more to offer in these scales. That need not be at an optimum.</summary>
    Settled,

    /// <summary>It was still on its way after more steps than a well-scaled problem needs.</summary>
    Crawling,

    /// <summary>Its steps keep ending where the problem is undefined.</summary>
    Blocked,

    /// <summary>A coordinate or the objective is on its way to infinity.</summary>
    RanAway,
}

/// <summary>
/// An iteration that goes downhill in a <see cref="ScaledProblem"/> for as long as that is easy. It proves nothing
/// about the point where it stops. Every trial point is inside the box.
/// </summary>
internal abstract class Descent(IProblem problem, Sample start, IterateObserver observe)
{
    /// <summary>Steps that leave the objective within its noise are allowed one a variable, and these too.</summary>
    private const int SpareIdleIterations = 5;

    /// <summary>
    /// After so many steps in a row that were cut short by undefined points, it is creeping up to them.
    /// </summary>
    private const int MaxBlockedIterations = 4;

    /// <summary>Below this an objective is about to overflow in the products of a step.</summary>
    private const double RunawayObjective = -1e150;

    /// <summary>An objective that was huge from the start has run away only after growing by this factor.</summary>
    private const double RunawayGrowth = 1e30;

    /// <summary>
    /// The point at which the objective last changed by more than its noise, or the violation halved.
    /// </summary>
    private Sample lastProgress = start;
    private int idleIterations;
    private int blockedIterations;

    public Sample Current { get; private set; } = start;

    protected IProblem Problem { get; } = problem;

    protected Sample Start { get; } = start;

    protected int Dimension => Start.At.Length;

    protected abstract int MaxIterations { get; }

    /// <summary>The multipliers that belong to the last plan.</summary>
    protected double[] Multipliers { get; set; } = start.ConstraintCount == 0 ? [] : new double[start.ConstraintCount];

    /// <param name="stopsAtZero">Whether an objective of zero is as low as it need go.</param>
    public DescentStop Run(bool stopsAtZero)
    {
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            if (stopsAtZero && Current.Objective == 0)
            {
                return DescentStop.Settled;
            }

            bool isWorthStepping = PlanStep();
            observe(Current, Multipliers);
            if (HasRunAway())
            {
                return DescentStop.RanAway;
            }

            if (!isWorthStepping || IsLostInNoise())
            {
                return DescentStop.Settled;
            }

            var (next, metUndefined) = TakeStep();
            Current = next ?? Current;
            blockedIterations = metUndefined ? blockedIterations + 1 : 0;
            if (next is null || blockedIterations == MaxBlockedIterations)
            {
                return metUndefined ? DescentStop.Blocked : DescentStop.Settled;
            }
        }

        return DescentStop.Crawling;
    }

    /// <summary>Prepares a step from <see cref="Current"/>, and says whether it is worth taking.</summary>
    protected abstract bool PlanStep();

    /// <summary>The next point, or null if none is acceptable; and whether a trial on the way was undefined.</summary>
    protected abstract (Sample? Next, bool MetUndefined) TakeStep();

    private bool HasRunAway()
    {
        double objective = Current.Objective;
        return Problem.HasRunAway(Current.At)
            || (objective < RunawayObjective && objective < -RunawayGrowth * Math.Abs(Start.Objective));
    }

    private bool IsLostInNoise()
    {
        bool hasProgressed =
            Math.Abs(Current.Objective - lastProgress.Objective) > Current.Noise
            || 2 * Current.Violation < lastProgress.Violation;
        lastProgress = hasProgressed ? Current : lastProgress;
        idleIterations = hasProgressed ? 0 : idleIterations + 1;
        return idleIterations > SpareIdleIterations + Dimension;
    }
}

using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Backtracks along a step until it lowers the ℓ₁ merit function f + Σ μᵢ·max(−cᵢ, 0), which weighs the objective f
/// against the shortfalls of the constraints cᵢ. The penalty is exact: once each weight μᵢ exceeds its constraint's
/// multiplier, a constrained minimum is a minimum of the merit. See J. Nocedal and S. J. Wright, "Numerical
/// Optimization" (2nd edition, 2006), chapters 3, 15 and 18.
/// </summary>
internal sealed class MeritLineSearch(IProblem problem, QuadraticProgram program, int constraintCount)
{
    /// <summary>A weight stays this many times above its multiplier, which is only an estimate.</summary>
    private const double PenaltyMargin = 1.5;

    /// <summary>The usual constant of Armijo's rule: the share of the predicted decrease that must come true.</summary>
    private const double SufficientDecrease = 1e-4;

    /// <summary>A predicted decrease of at most this many times the objective's noise is too small to check.</summary>
    private const double VisibleDecreaseInNoises = 10;

    /// <summary>Two values that each err by the noise can differ by twice as much.</summary>
    private const double ToleratedRiseInNoises = 2;

    /// <summary>Each trial at least halves the step, so these take it below 1e-12 of its length.</summary>
    private const int MaxTrials = 40;

    /// <summary>A trial keeps at least this share of the last, since a parabola may fit the merit badly.</summary>
    private const double LeastShrinkFactor = 0.1;

    /// <summary>A trial keeps at most this share of the last, so that the search ends soon.</summary>
    private const double GreatestShrinkFactor = 0.5;

    /// <summary>A step of 1 is a large one in a problem's coordinates, so the first goes no further.</summary>
    private const double InitialReach = 1;

    /// <summary>After a step that was accepted at once, the next may be this many times as long.</summary>
    private const double ReachAfterSuccess = 3;

    /// <summary>After a step that had to be shortened, the next may be only this many times as long.</summary>
    private const double ReachAfterBacktracking = 2;

    /// <summary>A correction that makes a step more than this many times as long is not of second order.</summary>
    private const double LongestCorrectedStep = 2;

    /// <summary>A step may break a constraint by this many times what its value and its slope come to.</summary>
    private const double GreatestOvershoot = 10;

    /// <summary>After a trial has failed, these shares of the next length are candidates side by side.</summary>
    private static readonly double[] CandidateShares = [1, 0.4, 0.15, 0.05];

    private readonly double[] penaltyWeights = constraintCount == 0 ? [] : new double[constraintCount];

    /// <summary>How far a first trial may go. Like a trust radius, it spares the model wild points.</summary>
    private double reach = InitialReach;

    /// <summary>Whether the last search met a point where the problem is undefined.</summary>
    public bool MetUndefined { get; private set; }

    /// <summary>Powell's rule, with a margin: a weight rises with its multiplier at once, but falls slowly.</summary>
    public void UpdatePenaltyWeights(double[] multipliers)
    {
        for (int i = 0; i < penaltyWeights.Length; i++)
        {
            double halfway = (penaltyWeights[i] + multipliers[i]) / 2;
            penaltyWeights[i] = Math.Max(PenaltyMargin * multipliers[i], halfway);
        }
    }

    /// <summary>The first acceptable point along the step that this Hessian gave, or null if there is none.</summary>
    public Sample? Search(Sample from, double[] step, double[] hessian)
    {
        double stepNorm = InfinityNorm(step);
        var line = new MeritLine(Merit(from), Slope: Dot(step, from.ObjectiveGradient) - Penalty(from), Noise(from));
        MetUndefined = false;
        double length = Math.Min(1, reach / stepNorm);
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            length = trial > 0 && problem.RunsSideBySide ? LongestPromising(from, step, line, length) : length;
            double[] at = problem.Move(from.At, length, step);
            if (!double.IsFinite(stepNorm) || at.AsSpan().SequenceEqual(from.At))
            {
                break;
            }

            var next = problem.Evaluate(at);
            if (next is null)
            {
                MetUndefined = true;
                length *= GreatestShrinkFactor;
                continue;
            }

            if (Overshoots(from, next, length * stepNorm))
            {
                length *= LeastShrinkFactor;
                continue;
            }

            double merit = Merit(next);
            double furtherNoise = next.HasNoisySlopes ? Math.Max(next.Noise - from.Noise, 0) : 0;
            if (line.Accepts(merit - furtherNoise, length))
            {
                UpdateReach(trial, length, stepNorm);
                return next;
            }

            bool fullStepBrokeConstraints = trial == 0 && length == 1 && Penalty(next) > 0;
            var corrected = fullStepBrokeConstraints ? CorrectToSecondOrder(from, step, next, hessian) : null;
            if (corrected is not null && line.Accepts(Merit(corrected), length))
            {
                UpdateReach(trial, length, stepNorm);
                return corrected;
            }

            length *= line.ShrinkFactor(merit, length);
        }

        return null;
    }

    /// <summary>
    /// Whether a move breaks a constraint by far more than its value and its slope could explain. The merit may not
    /// show that, since a constraint has no weight until its linearization binds.
    /// </summary>
    private static bool Overshoots(Sample from, Sample to, double distance)
    {
        for (int i = 0; i < from.ConstraintCount; i++)
        {
            double explained = Math.Abs(from.Constraint(i)) + (InfinityNorm(from.ConstraintGradient(i)) * distance);
            if (explained > 0 && -to.Constraint(i) > (GreatestOvershoot * explained) + to.ConstraintTolerance(i))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The longest candidate whose values pass, or else the shortest. Only that gets a gradient.</summary>
    private double LongestPromising(Sample from, double[] step, MeritLine line, double length)
    {
        var screened = problem.Screen(CandidateShares.Select(share => problem.Move(from.At, share * length, step)));
        foreach (var (share, values) in CandidateShares.Zip(screened))
        {
            if (values is not null && line.Accepts(values[0] + Penalty(values), share * length))
            {
                return share * length;
            }
        }

        return screened.Length == 0 ? length : CandidateShares[^1] * length;
    }

    private double Merit(Sample sample) => sample.Objective + Penalty(sample);

    private double Noise(Sample sample)
    {
        double sum = sample.Noise;
        for (int i = 0; i < penaltyWeights.Length; i++)
        {
            bool isCharged = sample.Constraint(i) < sample.ConstraintTolerance(i);
            sum += isCharged ? penaltyWeights[i] * sample.ConstraintTolerance(i) : 0;
        }

        return sum;
    }

    private double Penalty(Sample sample) => Penalty(sample.Values);

    private double Penalty(double[] values)
    {
        double sum = 0;
        for (int i = 0; i < penaltyWeights.Length; i++)
        {
            sum += penaltyWeights[i] * Math.Max(-values[i + 1], 0);
        }

        return sum;
    }

    private void UpdateReach(int trial, double length, double stepNorm) =>
        reach =
            trial == 0
                ? Math.Max(reach, ReachAfterSuccess * length * stepNorm)
                : ReachAfterBacktracking * length * stepNorm;

    /// <summary>
    /// A good step along a curved constraint leaves it to second order, which can raise the merit however near the
    /// optimum is (the Maratos effect). The second-order correction solves for the step again, with each linearized
    /// constraint shifted by the error that it was seen to make at the step's end.
    /// </summary>
    private Sample? CorrectToSecondOrder(Sample from, double[] step, Sample end, double[] hessian)
    {
        var shiftedValues = new double[end.Values.Length];
        for (int i = 0; i < shiftedValues.Length; i++)
        {
            shiftedValues[i] = end.Values[i] - Dot(step, from.Gradients[i]);
        }

        if (program.Solve(hessian, from, shiftedValues) is not { } corrected)
        {
            return null;
        }

        bool isModest = InfinityNorm(corrected.Step) <= LongestCorrectedStep * InfinityNorm(step);
        return isModest ? problem.Evaluate(problem.Move(from.At, 1, corrected.Step)) : null;
    }

    /// <summary>The merit along a step, to first order.</summary>
    /// <param name="Start">Its value before the step.</param>
    /// <param name="Slope">Its predicted change over the whole step.</param>
    /// <param name="Noise">The absolute error of its values.</param>
    private readonly record struct MeritLine(double Start, double Slope, double Noise)
    {
        /// <summary>Armijo's rule. A decrease that the noise would hide is taken on the gradient's word.</summary>
        public bool Accepts(double merit, double length)
        {
            bool hiddenByNoise = -Slope <= VisibleDecreaseInNoises * Noise;
            double allowedChange = hiddenByNoise ? ToleratedRiseInNoises * Noise : SufficientDecrease * length * Slope;
            return merit - Start <= allowedChange;
        }

        /// <summary>The share of a rejected length at which the parabola through its merit is lowest.</summary>
        public double ShrinkFactor(double merit, double length)
        {
            double aboveTangent = merit - Start - (length * Slope);
            return aboveTangent > 0
                ? Math.Clamp(-Slope * length / (2 * aboveTangent), LeastShrinkFactor, GreatestShrinkFactor)
                : GreatestShrinkFactor;
        }
    }
}

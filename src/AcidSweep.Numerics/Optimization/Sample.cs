using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>A problem's functions at one point.</summary>
/// <param name="At">The point.</param>
/// <param name="Values">The objective, which is minimized, then the constraints, which must not be negative.</param>
/// <param name="Gradients">Their gradients.</param>
/// <param name="Noise">The objective's absolute error.</param>
internal record Sample(double[] At, double[] Values, double[][] Gradients, double Noise)
{
    /// <summary>
    /// The change in the objective that cannot be told from none. It is a few times the noise or more.
    /// </summary>
    public double Tolerance { get; init; }

    /// <summary>
    /// For each constraint, the shortfall that cannot be told from none. Null means that they are exact.
    /// </summary>
    public double[]? ConstraintTolerances { get; init; }

    /// <summary>For each constraint, the shortfall that is small enough to leave to a descent.</summary>
    public double[]? NearMisses { get; init; }

    /// <summary>Where slopes are differences, their step along each coordinate, or 0. Null if none is.</summary>
    public double[]? DifferenceSteps { get; init; }

    /// <summary>Whether the slopes have a random error, which is no smaller between points that are close.</summary>
    public bool HasNoisySlopes { get; init; }

    /// <summary>Whether part of the objective underflowed, so that a slope of zero may be false.</summary>
    public bool HasUnderflowed { get; init; }

    /// <summary>Whether the objective may depend on what it seems not to: it underflowed, or has few digits.</summary>
    public bool MayHideSlopes => HasUnderflowed || DifferenceSteps is not null;

    public double Objective => Values[0];

    public double[] ObjectiveGradient => Gradients[0];

    public int ConstraintCount => Values.Length - 1;

    /// <summary>How far the worst constraint is from holding: its shortfall over its slope, a distance.</summary>
    public double Violation
    {
        get
        {
            double worst = 0;
            for (int i = 0; i < ConstraintCount; i++)
            {
                if (Constraint(i) < 0)
                {
                    worst = Math.Max(worst, -Constraint(i) / InfinityNorm(ConstraintGradient(i)));
                }
            }

            return worst;
        }
    }

    /// <summary>Whether the constraints hold, each to within its own error. No unit and no bound enters this.</summary>
    public bool IsFeasible => Holds(ConstraintTolerances);

    public bool IsNearlyFeasible => Holds(NearMisses);

    /// <summary>The value of a constraint, counted from 0 as the multipliers are.</summary>
    public double Constraint(int i) => Values[i + 1];

    public double[] ConstraintGradient(int i) => Gradients[i + 1];

    public double ConstraintTolerance(int i) => ConstraintTolerances?[i] ?? 0;

    /// <summary>Whether a coordinate's bounds coincide, or a gradient presses it against one.</summary>
    public bool IsHeld(IProblem problem, double[] gradient, int i) =>
        problem.Lower[i] == problem.Upper[i] || IsPressed(problem, gradient, i);

    /// <summary>Whether a gradient presses a coordinate against one of its bounds.</summary>
    public bool IsPressed(IProblem problem, double[] gradient, int i) =>
        (At[i] == problem.Lower[i] && gradient[i] > 0) || (At[i] == problem.Upper[i] && gradient[i] < 0);

    /// <summary>f − λ·c, for the objective f, the constraints c and their multipliers λ.</summary>
    public double Lagrangian(double[] multipliers) => Objective - Dot(multipliers, Values.AsSpan(1));

    /// <summary>The result must not be changed: without constraints it is the objective's own gradient.</summary>
    public double[] LagrangianGradient(double[] multipliers)
    {
        if (multipliers.Length == 0)
        {
            return ObjectiveGradient;
        }

        double[] gradient = Copy(ObjectiveGradient);
        for (int i = 0; i < multipliers.Length; i++)
        {
            AddScaled(gradient, -multipliers[i], ConstraintGradient(i));
        }

        return gradient;
    }

    private bool Holds(double[]? shortfalls)
    {
        for (int i = 0; i < ConstraintCount; i++)
        {
            if (Constraint(i) < -(shortfalls?[i] ?? 0))
            {
                return false;
            }
        }

        return true;
    }
}

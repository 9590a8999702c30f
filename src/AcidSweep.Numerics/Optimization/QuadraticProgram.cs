using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>The solution of a <see cref="QuadraticProgram"/>, with a multiplier for each constraint.</summary>
internal readonly record struct QuadraticSolution(double[] Step, double[] Multipliers);

/// <summary>
/// Finds the step d that minimizes g·d + ½·dᵀBd within the box and the linearized constraints, for a gradient g and a
/// positive definite B. It is the dual active-set method of D. Goldfarb and A. Idnani, "A numerically stable dual
/// method for solving strictly convex quadratic programs" (1983), which needs no feasible start. It begins at the
/// unconstrained minimum and makes one broken row of <see cref="StepLimits"/> active after another, dropping any whose
/// multiplier would turn negative. The systems are small, so each is solved anew instead of updating a factorization.
/// </summary>
internal sealed class QuadraticProgram
{
    /// <summary>
    /// The Hessian and the normals are scaled to entries of at most 1, so less than this is rounding.
    /// </summary>
    private const double ZeroTolerance = 1e-13;

    /// <summary>The step is a correction of the unconstrained one, and so errs by this share of that.</summary>
    private const double RelativeStepRounding = 1e-14;

    /// <summary>The method is finite in exact arithmetic. The limit ends the cycles that rounding can cause.</summary>
    private const int BasePivots = 50;

    /// <summary>A row seldom becomes active more than once, so this leaves ample room.</summary>
    private const int PivotsPerRow = 5;

    private readonly double[] lower;
    private readonly double[] upper;
    private readonly int dimension;
    private readonly int constraintCount;
    private readonly double[] kktMatrix;

    /// <summary>The last system's solution: an entry for each coordinate, then one for each active row.</summary>
    private readonly double[] kktSolution;

    /// <summary>The normal of the row that is being made active.</summary>
    private readonly double[] normal;

    /// <summary>Each row's multiplier in the scaled program.</summary>
    private readonly double[] rowMultipliers;

    private readonly List<int> activeRows = [];

    // The program that is being solved. The objective is divided by the Hessian's largest entry.
    private StepLimits limits;
    private double[] hessian = [];
    private double hessianScale;
    private int pivots;

    /// <summary>Sets aside the memory for any number of programs in one box.</summary>
    public QuadraticProgram(double[] lower, double[] upper, int constraintCount)
    {
        this.lower = lower;
        this.upper = upper;
        this.constraintCount = constraintCount;
        dimension = lower.Length;

        // Active rows are independent, so there is at most one for each coordinate.
        int largestSystem = 2 * dimension;
        kktMatrix = new double[largestSystem * largestSystem];
        kktSolution = new double[largestSystem];
        normal = new double[dimension];
        rowMultipliers = new double[(2 * dimension) + constraintCount];
    }

    /// <summary>Solves one program, or returns null if its linearized constraints contradict each other.</summary>
    /// <param name="hessian">The matrix B, by rows.</param>
    /// <param name="from">The point that the step starts from, with all gradients there.</param>
    /// <param name="values">What to take for <see cref="Sample.Values"/>. The first does not matter.</param>
    public QuadraticSolution? Solve(double[] hessian, Sample from, double[] values)
    {
        if (constraintCount == 0 && new EdgeStep(lower, upper, from).Find(hessian) is { } step)
        {
            return new QuadraticSolution(step, []);
        }

        return SolveByActiveSet(hessian, from, values);
    }

    /// <summary>As <see cref="Solve"/>, without the shortcut of <see cref="EdgeStep"/>.</summary>
    public QuadraticSolution? SolveByActiveSet(double[] hessian, Sample from, double[] values)
    {
        this.hessian = hessian;
        hessianScale = InfinityNorm(hessian);
        limits = new StepLimits(lower, upper, from, values);
        pivots = 0;
        activeRows.Clear();
        Array.Clear(rowMultipliers);

        double[] step = UnconstrainedStep(from.ObjectiveGradient);
        double firstLength = InfinityNorm(step);
        while (MostViolatedRow(step, RelativeStepRounding * (firstLength + InfinityNorm(step))) is { } row)
        {
            if (!TryActivate(row, step))
            {
                return null;
            }
        }

        if (!double.IsFinite(InfinityNorm(step)))
        {
            return null;
        }

        SnapToActiveBounds(step);
        return new QuadraticSolution(step, ConstraintMultipliers(from));
    }

    private double[] UnconstrainedStep(double[] gradient)
    {
        double[] step = Scaled(-1 / hessianScale, gradient);
        SolveKktSystem(step);
        kktSolution.AsSpan(0, dimension).CopyTo(step);
        return step;
    }

    private int? MostViolatedRow(double[] step, double slackTolerance)
    {
        int? worstRow = null;
        double worstSlack = -slackTolerance;
        for (int row = 0; row < rowMultipliers.Length; row++)
        {
            double slack = limits.Slack(row, step) + limits.Allowance(row);
            if (slack < worstSlack && !activeRows.Contains(row))
            {
                worstRow = row;
                worstSlack = slack;
            }
        }

        return worstRow;
    }

    /// <summary>
    /// Raises a broken row's multiplier, and moves the step with it, until the row holds. An active row whose own
    /// multiplier falls to zero on the way is dropped. If nothing ends the rise, the rows contradict each other.
    /// </summary>
    private bool TryActivate(int row, double[] step)
    {
        int maxPivots = BasePivots + (PivotsPerRow * rowMultipliers.Length);
        limits.WriteNormal(row, normal);
        while (pivots <= maxPivots)
        {
            pivots++;
            SolveKktSystem(normal);
            double fullRise = RiseThatMeets(row, step);
            var (rise, blocking) = LimitRise(fullRise);
            if (!double.IsFinite(rise))
            {
                return false;
            }

            // A row that depends on the active ones cannot move the step: it only takes over their multipliers.
            AddScaled(step, double.IsFinite(fullRise) ? rise : 0, kktSolution);
            ShiftMultipliers(row, rise);
            if (blocking is not { } position)
            {
                activeRows.Add(row);
                return true;
            }

            rowMultipliers[activeRows[position]] = 0;
            activeRows.RemoveAt(position);
        }

        return false;
    }

    /// <summary>The rise of a row's multiplier that makes it hold; infinite if it depends on the active rows.</summary>
    private double RiseThatMeets(int row, double[] step)
    {
        double slackPerRise = Dot(normal, kktSolution);
        bool isIndependent = activeRows.Count < dimension && slackPerRise > ZeroTolerance;
        return isIndependent ? -limits.Slack(row, step) / slackPerRise : double.PositiveInfinity;
    }

    /// <summary>
    /// The ratio test: as much of a rise as leaves no multiplier negative, with the position among the active rows of
    /// the one that cuts it short, if any does.
    /// </summary>
    private (double Rise, int? Blocking) LimitRise(double rise)
    {
        int? blocking = null;
        for (int j = 0; j < activeRows.Count; j++)
        {
            double fallPerRise = kktSolution[dimension + j];
            if (fallPerRise > ZeroTolerance && rowMultipliers[activeRows[j]] / fallPerRise < rise)
            {
                rise = rowMultipliers[activeRows[j]] / fallPerRise;
                blocking = j;
            }
        }

        return (rise, blocking);
    }

    private void ShiftMultipliers(int risingRow, double rise)
    {
        rowMultipliers[risingRow] += rise;
        for (int j = 0; j < activeRows.Count; j++)
        {
            rowMultipliers[activeRows[j]] -= rise * kktSolution[dimension + j];
        }
    }

    /// <summary>Solves [B N; Nᵀ 0]·x = [force; 0], where the columns of N are the active rows' normals.</summary>
    private void SolveKktSystem(double[] force)
    {
        int size = dimension + activeRows.Count;
        var matrix = kktMatrix.AsSpan(0, size * size);
        matrix.Clear();
        for (int i = 0; i < dimension; i++)
        {
            AddScaled(matrix.Slice(i * size, dimension), 1 / hessianScale, hessian.AsSpan(i * dimension, dimension));
            kktSolution[i] = force[i];
        }

        for (int i = dimension; i < size; i++)
        {
            limits.WriteNormal(activeRows[i - dimension], matrix.Slice(i * size, dimension));
            for (int j = 0; j < dimension; j++)
            {
                matrix[(j * size) + i] = matrix[(i * size) + j];
            }

            kktSolution[i] = 0;
        }

        SolveInPlace(matrix, kktSolution.AsSpan(0, size));
    }

    /// <summary>Takes the rounding errors out of the coordinates that end on a bound.</summary>
    private void SnapToActiveBounds(double[] step)
    {
        foreach (int row in activeRows)
        {
            if (limits.IsBound(row))
            {
                step[limits.CoordinateOf(row)] = limits.StepToBound(row);
            }
        }
    }

    /// <summary>The constraints' multipliers, with the scaling of the objective and of the normals undone.</summary>
    private double[] ConstraintMultipliers(Sample from)
    {
        double[] multipliers = constraintCount == 0 ? [] : new double[constraintCount];
        foreach (int row in activeRows)
        {
            if (!limits.IsBound(row))
            {
                int constraint = limits.ConstraintOf(row);
                double normalScale = InfinityNorm(from.ConstraintGradient(constraint));
                multipliers[constraint] = Math.Max(rowMultipliers[row], 0) * hessianScale / normalScale;
            }
        }

        return multipliers;
    }
}

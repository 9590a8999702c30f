using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The linear inequalities that limit a step from a sample, as one list of rows: the lower bounds, the upper bounds,
/// then the linearized constraints. Each row's normal has a largest entry of 1, so that their slacks can be compared.
/// </summary>
/// <param name="lower">The box's lower bounds.</param>
/// <param name="upper">The box's upper bounds.</param>
/// <param name="from">The point, and the constraints' gradients there.</param>
/// <param name="values">What to take for <see cref="Sample.Values"/>.</param>
internal readonly struct StepLimits(double[] lower, double[] upper, Sample from, double[] values)
{
    private int FirstUpperRow => lower.Length;

    private int FirstConstraintRow => 2 * lower.Length;

    public bool IsBound(int row) => row < FirstConstraintRow;

    /// <summary>The coordinate that a bound's row limits.</summary>
    public int CoordinateOf(int row) => row < FirstUpperRow ? row : row - FirstUpperRow;

    /// <summary>The number of the constraint in a row that is no bound.</summary>
    public int ConstraintOf(int row) => row - FirstConstraintRow;

    /// <summary>The step in its coordinate that ends on a row's bound.</summary>
    public double StepToBound(int row)
    {
        int i = CoordinateOf(row);
        double bound = row < FirstUpperRow ? lower[i] : upper[i];
        return bound - from.At[i];
    }

    /// <summary>The room that a step leaves to a row, which is negative if the step breaks it.</summary>
    public double Slack(int row, double[] step)
    {
        if (IsBound(row))
        {
            int i = CoordinateOf(row);
            return row < FirstUpperRow ? from.At[i] - lower[i] + step[i] : upper[i] - from.At[i] - step[i];
        }

        int constraint = ConstraintOf(row);
        double[] gradient = from.ConstraintGradient(constraint);
        return (values[constraint + 1] + Dot(step, gradient)) / InfinityNorm(gradient);
    }

    /// <summary>
    /// By how much a step may break a row, since its value is not known better. Without this, two rows that say the
    /// same could contradict each other. It is half of what counts as feasible, to leave the step room for error.
    /// </summary>
    public double Allowance(int row)
    {
        if (IsBound(row))
        {
            return 0;
        }

        int constraint = ConstraintOf(row);
        double slope = InfinityNorm(from.ConstraintGradient(constraint));
        return slope > 0 ? from.ConstraintTolerance(constraint) / (2 * slope) : 0;
    }

    /// <summary>Writes the gradient of a row's slack.</summary>
    public void WriteNormal(int row, Span<double> normal)
    {
        normal.Clear();
        if (IsBound(row))
        {
            normal[CoordinateOf(row)] = row < FirstUpperRow ? 1 : -1;
        }
        else
        {
            double[] gradient = from.ConstraintGradient(ConstraintOf(row));
            AddScaled(normal, 1 / InfinityNorm(gradient), gradient);
        }
    }
}

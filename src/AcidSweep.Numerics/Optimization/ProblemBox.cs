namespace AcidSweep.Numerics;

/// <summary>Keeps a search inside a problem's bounds, outside which its functions may not be evaluated.</summary>
internal static class ProblemBox
{
    /// <summary>
    /// A step that aims at a bound may miss it by this share of the numbers added, a few rounding errors. Such a point
    /// is put on the bound, so that a test for equality tells whether a bound is reached.
    /// </summary>
    private const double BoundRounding = 1e-15;

    /// <summary>The point from + length·direction, projected into the box.</summary>
    public static double[] Move(this IProblem problem, double[] from, double length, double[] direction)
    {
        double[] lower = problem.Lower;
        double[] upper = problem.Upper;
        var to = new double[from.Length];
        for (int i = 0; i < to.Length; i++)
        {
            double step = length * direction[i];
            double rounding = BoundRounding * (Math.Abs(from[i]) + Math.Abs(step));
            to[i] = from[i] + step;
            if (step > 0 && to[i] >= upper[i] - rounding)
            {
                to[i] = upper[i];
            }
            else if (step < 0 && to[i] <= lower[i] + rounding)
            {
                to[i] = lower[i];
            }
        }

        return to;
    }

    /// <summary>The sign of the way into the box, for a coordinate that is on just one bound; otherwise 0.</summary>
    public static int Inwards(this IProblem problem, double[] at, int i) =>
        (at[i] == problem.Lower[i] ? 1 : 0) - (at[i] == problem.Upper[i] ? 1 : 0);

    public static bool HasRunAway(this IProblem problem, double[] at)
    {
        for (int i = 0; i < at.Length; i++)
        {
            if (problem.RanAway(i, at[i]))
            {
                return true;
            }
        }

        return false;
    }
}

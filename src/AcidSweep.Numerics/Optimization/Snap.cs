namespace AcidSweep.Numerics;

/// <summary>
/// Tries zero, or a bound, for the coordinates that a descent has all but taken there. Towards zero there are always
/// more digits to go, and the last step to a bound gains too little to be taken. Nothing is moved just because it is
/// near: the point must be as good.
/// </summary>
internal static class Snap
{
    /// <summary>
    /// What a coordinate may have shrunk to, over its scale: first at a flat minimum, then by rounding.
    /// </summary>
    private static readonly double[] Shares = [1e-5, 1e-12];

    /// <summary>A coordinate that misses a bound by this share of itself does so by the rounding of a step.</summary>
    private const double BoundShare = 1e-12;

    /// <summary>The point with such coordinates moved if that is no worse, or else the point itself.</summary>
    public static Sample Apply(IProblem problem, Sample point, double[] scales)
    {
        double[] lastTried = point.At;
        foreach (double share in Shares)
        {
            if (Snapped(problem, point.At, scales, share) is not { } at || at.AsSpan().SequenceEqual(lastTried))
            {
                break;
            }

            lastTried = at;
            if (problem.Evaluate(at) is { IsFeasible: true } snapped && IsNoWorse(snapped, point))
            {
                return snapped;
            }
        }

        return point;
    }

    private static bool IsNoWorse(Sample snapped, Sample point) =>
        !point.IsFeasible || snapped.Objective <= point.Objective + point.Tolerance;

    /// <summary>Null if no coordinate is that near.</summary>
    private static double[]? Snapped(IProblem problem, double[] at, double[] scales, double share)
    {
        double[]? snapped = null;
        for (int i = 0; i < at.Length; i++)
        {
            double target = Target(problem, i, at[i], nearZero: share * scales[i]);
            if (target != at[i])
            {
                snapped ??= [.. at];
                snapped[i] = target;
            }
        }

        return snapped;
    }

    private static double Target(IProblem problem, int i, double value, double nearZero)
    {
        double lower = problem.Lower[i];
        double upper = problem.Upper[i];
        double nearerBound = value - lower < upper - value ? lower : upper;
        if (Math.Abs(value - nearerBound) <= BoundShare * Math.Abs(value))
        {
            return nearerBound;
        }

        bool mayBeZero = Math.Abs(value) <= nearZero && lower <= 0 && upper >= 0 && !problem.IsLogarithmic(i);
        return mayBeZero ? 0 : value;
    }
}

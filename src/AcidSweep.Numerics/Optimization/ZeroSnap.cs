namespace AcidSweep.Numerics;

/// <summary>
/// Tries zero for the coordinates that a descent has all but taken there. Every other value is reached to its last
/// digit in a few steps, but towards zero there are always more digits to go. Nothing is taken for zero because it is
/// small: the point must be as good.
/// </summary>
internal static class ZeroSnap
{
    /// <summary>
    /// What a coordinate may have shrunk to, over its scale: first at a flat minimum, then by rounding.
    /// </summary>
    private static readonly double[] Shares = [1e-5, 1e-12];

    /// <summary>The point with such coordinates at zero if that is no worse, or else the point itself.</summary>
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
        !point.IsFeasible || snapped.Objective <= point.Objective + point.Noise;

    /// <summary>Null if no coordinate is that small.</summary>
    private static double[]? Snapped(IProblem problem, double[] at, double[] scales, double share)
    {
        double[]? snapped = null;
        for (int i = 0; i < at.Length; i++)
        {
            bool mayBeZero = !problem.IsLogarithmic(i) && problem.Lower[i] <= 0 && problem.Upper[i] >= 0;
            if (mayBeZero && at[i] != 0 && Math.Abs(at[i]) <= share * scales[i])
            {
                snapped ??= [.. at];
                snapped[i] = 0;
            }
        }

        return snapped;
    }
}

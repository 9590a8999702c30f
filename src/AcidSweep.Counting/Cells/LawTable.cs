namespace AcidSweep.Counting;

/// <summary>What all methods share in tabulating a law at increasing levels of intensity.</summary>
internal static class LawTable
{
    /// <summary>A law that is ok if all errors of its distribution function are within the tolerance.</summary>
    public static IntensityLaw Create(
        double[] levels,
        double[] pdf,
        double[] cdf,
        double[] cdfErrors,
        string method,
        double tolerance
    )
    {
        double error = cdfErrors.Max();
        var outcome =
            error <= tolerance
                ? Outcome.Ok(method, error)
                : Outcome.NotConverged(
                    method,
                    error,
                    Invariant($"the distribution function did not reach the tolerance {tolerance}")
                );
        return new(levels, pdf, cdf, outcome) { IntegratedError = Integrate(levels, cdfErrors) };
    }

    /// <summary>The position of the first level at or above an intensity, or their number if there is none.</summary>
    public static int FirstLevelFrom(double[] levels, double intensity)
    {
        int found = Array.BinarySearch(levels, intensity);
        return found >= 0 ? found : ~found;
    }

    /// <summary>The integral of the errors over intensity, taking the larger one in each interval.</summary>
    private static double Integrate(double[] levels, double[] errors)
    {
        double sum = 0;
        for (int i = 1; i < levels.Length; i++)
        {
            sum += (levels[i] - levels[i - 1]) * Math.Max(errors[i], errors[i - 1]);
        }

        return sum;
    }
}

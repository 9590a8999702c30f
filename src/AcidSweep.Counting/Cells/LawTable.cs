namespace AcidSweep.Counting;

/// <summary>A law at increasing levels of intensity, as a method has found it.</summary>
/// <param name="Levels">The intensities.</param>
/// <param name="Pdf">The density at each.</param>
/// <param name="Cdf">The distribution function at each.</param>
/// <param name="CdfErrors">Its estimated errors.</param>
/// <param name="PdfErrors">Those of the density, which is not held to a tolerance since it may have poles.</param>
internal sealed record LawTable(double[] Levels, double[] Pdf, double[] Cdf, double[] CdfErrors, double[] PdfErrors)
{
    /// <summary>The largest error of the distribution function, or NaN if any is.</summary>
    public double LargestError => SmallAlgebra.InfinityNorm(CdfErrors);

    /// <summary>The integral of those errors over intensity, taking the larger one in each interval.</summary>
    public double IntegratedError
    {
        get
        {
            double sum = 0;
            for (int i = 1; i < Levels.Length; i++)
            {
                sum += (Levels[i] - Levels[i - 1]) * Math.Max(CdfErrors[i], CdfErrors[i - 1]);
            }

            return sum;
        }
    }

    /// <summary>The position of the first level at or above an intensity, or their number if there is none.</summary>
    public static int FirstLevelFrom(double[] levels, double intensity)
    {
        int found = Array.BinarySearch(levels, intensity);
        return found >= 0 ? found : ~found;
    }

    /// <summary>The rows of some of the levels.</summary>
    public LawTable At(double[] levels)
    {
        int[] rows = [.. levels.Select(level => Array.BinarySearch(Levels, level))];
        return new(levels, Pick(Pdf), Pick(Cdf), Pick(CdfErrors), Pick(PdfErrors));

        double[] Pick(double[] column) => Array.ConvertAll(rows, row => column[row]);
    }

    /// <summary>The law, which is ok if all errors of its distribution function are within the tolerance.</summary>
    /// <param name="method">The method's name.</param>
    /// <param name="tolerance">The absolute error allowed.</param>
    /// <param name="effort">How hard the method tried, as the end of a sentence.</param>
    /// <param name="doubt">Why the law cannot be trusted whatever its errors are, if there is a reason.</param>
    public IntensityLaw Judge(
        string method,
        double tolerance,
        string effort = "at the finest resolution",
        string? doubt = null
    )
    {
        double error = LargestError;
        string? fault = error <= tolerance ? doubt : Invariant($"did not reach the tolerance {tolerance} {effort}");
        var outcome = fault is null
            ? Outcome.Ok(method, error)
            : Outcome.NotConverged(method, error, $"the distribution function {fault}");
        return new(this, outcome);
    }
}

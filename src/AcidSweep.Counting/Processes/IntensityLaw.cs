namespace AcidSweep.Counting;

/// <summary>
/// A distribution, tabulated at increasing intensities. Its outcome's error is that of the distribution function.
/// </summary>
internal sealed record IntensityLaw(double[] Intensity, double[] Pdf, double[] Cdf, Outcome Outcome)
{
    /// <summary>The error of the distribution function, integrated over intensity.</summary>
    public double IntegratedError { get; init; }

    public static IntensityLaw Missing(Outcome outcome) => new([], [], [], outcome);

    /// <summary>All mass at one intensity, where there is no density.</summary>
    public static IntensityLaw Point(double intensity, double[]? at)
    {
        double[] levels = at ?? [intensity];
        double[] pdf = [.. levels.Select(level => level == intensity ? double.NaN : 0)];
        double[] cdf = [.. levels.Select(level => level >= intensity ? 1.0 : 0)];
        return new(levels, pdf, cdf, Outcome.Ok("exact", error: 0));
    }
}

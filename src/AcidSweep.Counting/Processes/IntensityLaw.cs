namespace AcidSweep.Counting;

/// <summary>A tabulated distribution. Its outcome's error is the largest of the distribution function.</summary>
internal sealed record IntensityLaw(LawTable Table, Outcome Outcome)
{
    public static IntensityLaw Missing(Outcome outcome) => new(new([], [], [], [], []), outcome);

    /// <summary>All mass at one intensity, where there is no density.</summary>
    public static IntensityLaw Point(double intensity, double[]? at)
    {
        double[] levels = at ?? [intensity];
        double[] pdf = [.. levels.Select(level => level == intensity ? double.NaN : 0)];
        double[] cdf = [.. levels.Select(level => level >= intensity ? 1.0 : 0)];
        var table = new LawTable(levels, pdf, cdf, CdfErrors: new double[levels.Length], PdfErrors: pdf);
        return new(table, Outcome.Ok(Estimate<Real>.ExactMethod, error: 0));
    }
}

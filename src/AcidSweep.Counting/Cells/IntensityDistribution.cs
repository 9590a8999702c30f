namespace AcidSweep.Counting;

/// <summary>The stationary law of a conditional intensity.</summary>
public sealed class IntensityDistribution
{
    internal IntensityDistribution(Resolutions acid)
    {
        (Mean, MeanError) = acid.Of(law => law.Mean);
        (Variance, VarianceError) = acid.Of(law => law.VarianceAbout(law.Mean));
        (MeanPhi, MeanPhiError) = acid.Of(law => law.MeanPhi);
        Pdf = acid.Fine.Pdf;
        Cdf = acid.Fine.Cdf;
        CdfError = acid.CdfErrors().DefaultIfEmpty().Max();
    }

    /// <summary>The mean intensity.</summary>
    public double Mean { get; }

    /// <summary>The estimated absolute error of <see cref="Mean"/>.</summary>
    public double MeanError { get; }

    /// <summary>The intensity's variance.</summary>
    public double Variance { get; }

    /// <summary>The estimated absolute error of <see cref="Variance"/>.</summary>
    public double VarianceError { get; }

    /// <summary>E[λ ln λ].</summary>
    public double MeanPhi { get; }

    /// <summary>The estimated absolute error of <see cref="MeanPhi"/>.</summary>
    public double MeanPhiError { get; }

    /// <summary>The density at the intensities asked for.</summary>
    public IReadOnlyList<double> Pdf { get; }

    /// <summary>The distribution function at the intensities asked for.</summary>
    public IReadOnlyList<double> Cdf { get; }

    /// <summary>The largest estimated error in <see cref="Cdf"/>.</summary>
    public double CdfError { get; }
}

namespace AcidSweep.Counting;

/// <summary>
/// The outputs of a counting process, with λ the true intensity, λ̂ the conditional one and φ(z) = z ln z.
/// </summary>
internal enum Quantity
{
    /// <summary>E φ(λ) − E φ(λ̂): eq. (3) of Sinzger-D'Angelo and Koeppl.</summary>
    InformationRate,

    /// <summary>E λ̂.</summary>
    MeanIntensity,

    /// <summary>The variance of λ̂.</summary>
    AcidVariance,

    /// <summary>E φ(λ̂).</summary>
    MeanPhi,

    /// <summary>The long-run variance of the count, per unit time.</summary>
    CountVarianceSlope,

    /// <summary>Of recorded events after the first, given the first.</summary>
    LogLikelihood,
}

internal static class Quantities
{
    /// <summary>Whether it is a mean under the ACID that has no closed form.</summary>
    public static bool IsAverage(this Quantity quantity) =>
        quantity is Quantity.InformationRate or Quantity.MeanPhi or Quantity.AcidVariance;
}

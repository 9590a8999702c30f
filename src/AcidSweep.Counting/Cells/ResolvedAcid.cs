namespace AcidSweep.Counting;

/// <summary>The ACID at one resolution.</summary>
/// <param name="Mean">E λ̂.</param>
/// <param name="MeanSquare">E λ̂².</param>
/// <param name="MeanPhi">E φ(λ̂).</param>
/// <param name="Pdf">The density at the levels asked for.</param>
/// <param name="Cdf">The distribution function there.</param>
/// <param name="Repair">The area by which the distribution function was moved to keep it rising and below 1.</param>
internal sealed record ResolvedAcid(
    double Mean,
    double MeanSquare,
    double MeanPhi,
    double[] Pdf,
    double[] Cdf,
    double Repair
)
{
    /// <summary>The share of events that led out of the mesh.</summary>
    public double Escape { get; init; }

    /// <summary>E(λ̂ − m)² for the known mean m, which an error in the computed mean barely moves.</summary>
    public double VarianceAbout(double mean) => MeanSquare - (mean * ((2 * Mean) - mean));

    /// <summary>The mean of φ less its tangent at m, likewise.</summary>
    public double JensenGapAbout(double mean) => MeanPhi - (Mean * Math.Log(mean)) - Mean + mean;
}

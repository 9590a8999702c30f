namespace AcidSweep.Counting;

/// <summary>
/// A stable Hawkes process with the kernel β·exp(−αt), eq. (20) of Sinzger-D'Angelo and Koeppl, and its closed forms.
/// </summary>
/// <param name="Base">μ₀, the intensity after a long silence.</param>
/// <param name="Jump">β, what an event adds to the intensity.</param>
/// <param name="Decay">α, the rate at which that fades.</param>
/// <param name="Relaxation">α − β. It is given apart, since a linear filter knows it without the cancellation.</param>
internal readonly record struct Hawkes<T>(T Base, T Jump, T Decay, T Relaxation)
    where T : unmanaged, IScalar<T>
{
    public T Mean => Base * Decay / Relaxation;

    /// <summary>The ACID's variance: eq. (63) of Sinzger-D'Angelo and Koeppl.</summary>
    public T Variance => 0.5 * Mean * Jump * Jump / Relaxation;

    /// <summary>The long-run variance of the count, per unit time.</summary>
    public T CountVarianceSlope => Mean * (Decay / Relaxation) * (Decay / Relaxation);

    /// <summary>
    /// The optimal linear filter of an intensity with this mean and variance and an exponential autocovariance:
    /// eq. (66) of Sinzger-D'Angelo and Koeppl.
    /// </summary>
    public static Hawkes<T> LinearFilter(T mean, T variance, T relaxation)
    {
        T drive = 2.0 * relaxation * variance / mean;
        T decay = T.Sqrt((relaxation * relaxation) + drive);

        // This is decay − relaxation, which would cancel for a weak drive.
        T jump = drive / (decay + relaxation);
        return new(mean * relaxation / decay, jump, decay, relaxation);
    }

    /// <summary>E φ(λ̂) − φ(E λ̂).</summary>
    public Estimate<T> JensenGap(Oversize oversize)
    {
        bool isPoisson = Jump.Value == 0 && Jump.IsConstant;
        if (isPoisson)
        {
            return Estimate<T>.Exact(0.0);
        }

        double tailScale = Jump.Value * Decay.Value / Relaxation.Value;
        T baseTimesDecay = Base * Decay;
        T jump = Jump;
        T decay = Decay;
        return LaplaceTransform.JensenGap(Mean, tailScale, ExponentSlope, oversize);

        // ψ′(s) = μ₀α/(α − (1 − e^(−βs))/s), which is E[Lv] = 0 for v = e^(−sλ̂).
        T ExponentSlope(double s) => baseTimesDecay / (decay - (jump * ExpRatio(-s * jump)));
    }

    /// <summary>(eˣ − 1)/x at any x.</summary>
    private static T ExpRatio(T x) =>
        Math.Abs(x.Value) < Elementary.ExpRatioRange ? Elementary.ExpRatio(x) : Elementary.Expm1(x) / x;
}

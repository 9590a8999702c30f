namespace AcidSweep.Counting;

/// <summary>A rectangle in the Gamma filter's mean M and scale R.</summary>
internal readonly record struct GammaRegion((double Min, double Max) Mean, (double Min, double Max) Scale);

/// <summary>
/// The Gamma filter in units of intensity: eq. (21) of Sinzger-D'Angelo and Koeppl for a CIR input, and their eq. (99)
/// for a birth-death one. Its state here is the mean M and the scale R = S/M of the assumed Gamma law. An event adds R
/// to M and leaves R alone, and R stays in a bounded range, which the variance S does not. Between events
/// M′ = γ(μ − M) − RM and R′ = Drive − γR − R² + (γμ/M)(Floor − R).
/// </summary>
/// <param name="Mean">The input's mean μ.</param>
/// <param name="Variance">The input's variance.</param>
/// <param name="Relaxation">The decay rate γ of its autocovariance.</param>
/// <param name="Drive">The rate at which the input's noise raises R.</param>
/// <param name="Floor">What R is pulled to when M is small.</param>
internal readonly record struct GammaFilter<T>(T Mean, T Variance, T Relaxation, T Drive, T Floor) : IVectorField<T>
    where T : unmanaged, IScalar<T>
{
    // The components of the state that flows. The hazard is the integral of M.
    private const int MeanIndex = 0;
    private const int ScaleIndex = 1;
    private const int HazardIndex = 2;

    /// <summary>
    /// The least M and the largest R depend on each other. Every pass gives a valid pair, and a tighter one.
    /// </summary>
    private const int RegionPasses = 20;

    public GammaFilter<Real> WithoutDerivatives =>
        new(Mean.Value, Variance.Value, Relaxation.Value, Drive.Value, Floor.Value);

    public static GammaFilter<T> ForCir(T mean, T variance, T relaxation) =>
        new(mean, variance, relaxation, Drive: 2.0 * relaxation * variance / mean, Floor: 0.0);

    public static GammaFilter<T> ForBirthDeath(T mean, T gain, T relaxation) =>
        new(mean, Variance: mean * gain, relaxation, Drive: relaxation * gain, Floor: gain);

    /// <summary>M′ and R′.</summary>
    public (T Mean, T Scale) Drift(T m, T r)
    {
        T meanDrift = (Relaxation * (Mean - m)) - (r * m);
        T scaleDrift = Drive - (r * (Relaxation + r)) + (Relaxation * Mean * (Floor - r) / m);
        return (meanDrift, scaleDrift);
    }

    /// <summary>The flow of M, R and the hazard.</summary>
    public void Rate(ReadOnlySpan<T> state, Span<T> rate)
    {
        (rate[MeanIndex], rate[ScaleIndex]) = Drift(state[MeanIndex], state[ScaleIndex]);
        rate[HazardIndex] = state[MeanIndex];
    }

    /// <summary>
    /// Lets time pass without an event, and returns the new M and R and the integral of M on the way.
    /// </summary>
    public (T Mean, T Scale, T Hazard) Wait(T m, T r, double time)
    {
        Span<T> state = [m, r, 0.0];
        SilentFlow.Advance(this, state, time);
        return (state[MeanIndex], state[ScaleIndex], state[HazardIndex]);
    }

    /// <summary>A rectangle that the flow never leaves, cut in M where the tail is negligible.</summary>
    public GammaRegion Region()
    {
        double gamma = Relaxation.Value;
        double inflow = gamma * Mean.Value;

        // R is drawn to an equilibrium that lies between those at an infinite M and at the least M. That in turn is the
        // equilibrium of M at the largest R.
        double scaleAtLargeMean = EquilibriumScale(pull: 0);
        double maxScale = Math.Max(scaleAtLargeMean, Floor.Value);
        double minMean = 0;
        for (int pass = 0; pass < RegionPasses; pass++)
        {
            minMean = inflow / (gamma + maxScale);
            maxScale = Math.Max(scaleAtLargeMean, EquilibriumScale(inflow / minMean));
        }

        double minScale = Math.Min(scaleAtLargeMean, EquilibriumScale(inflow / minMean));

        // M's tail is no heavier than that of a Hawkes process whose jumps are the largest R.
        var heavier = new Hawkes<Real>(Base: minMean, Jump: maxScale, Decay: gamma + maxScale, Relaxation: gamma);
        return new((minMean, HawkesProcess.UpperBound(heavier)), (minScale, maxScale));
    }

    /// <summary>
    /// The positive root of R′ = 0 where γμ/M equals <paramref name="pull"/>, in the form that does not cancel.
    /// </summary>
    private double EquilibriumScale(double pull)
    {
        double source = Drive.Value + (pull * Floor.Value);
        double damping = Relaxation.Value + pull;
        return 2 * source / (damping + Math.Sqrt(Math.Pow(damping, 2) + (4 * source)));
    }
}

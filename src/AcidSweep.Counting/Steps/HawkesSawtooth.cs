namespace AcidSweep.Counting;

/// <summary>A Hawkes process with base μ₀, jump β and decay α, in the coordinate z = λ̂ − μ₀.</summary>
internal sealed class HawkesSawtooth : Sawtooth
{
    /// <summary>
    /// How many standard deviations below its mean a Poisson count has no mass that a double would show.
    /// </summary>
    private const double EmptyDeviations = 9;

    /// <summary>The halvings of a stretch far below the mean, over which the density grows steeply.</summary>
    private const int SteepHalvings = 2;

    /// <summary>
    /// The terms of the exponential series in z/α. A stable process has z ≤ β &lt; α there, so they are ample.
    /// </summary>
    private const int SeriesTerms = 30;

    private readonly double baseRate;
    private readonly double decay;
    private readonly double skipped;
    private readonly double lastStretch;

    /// <summary>Makes the process, whose law is taken to end at the intensity <paramref name="high"/>.</summary>
    /// <exception cref="WorkLimitException">The jumps are too small for the law's width.</exception>
    public HawkesSawtooth(double baseRate, double jump, double decay, double high)
    {
        this.baseRate = baseRate;
        this.decay = decay;
        Jump = jump;

        // About μ₀/α events or more fall within a decay time. Far fewer never do, so the stretches down there are
        // skipped, and the recurrence forgets how it was started.
        skipped = Math.Max(1, Math.Floor(EventsPerDecay - (EmptyDeviations * Math.Sqrt(EventsPerDecay))));
        lastStretch = Math.Ceiling((high - baseRate) / jump) - skipped;
        bool withinLimit = lastStretch < MethodOfSteps.MaxPanels;
        if (!withinLimit)
        {
            throw MethodOfSteps.TooWide();
        }
    }

    public override double Jump { get; }

    public override double Origin => skipped * Jump;

    public override double Mean => baseRate * decay / (decay - Jump);

    private double EventsPerDecay => baseRate / decay;

    public override double Intensity(double z) => baseRate + z;

    public override double Speed(double z) => decay * z;

    public override (double Z, double Slope) Locate(double intensity) => (intensity - baseRate, 1);

    public override double Hazard(double z, double lower) => ((baseRate * Math.Log(z / lower)) + z - lower) / decay;

    /// <summary>
    /// In the first stretch it is e^(−z/α)·Σ (z/α)ᵏ/(k!·(μ₀ + kα)). Skipped stretches have no mass to speak of.
    /// </summary>
    public override double MassPerEventRate(double z)
    {
        if (skipped > 1)
        {
            return base.MassPerEventRate(z);
        }

        double sum = 0;
        double term = Math.Exp(-z / decay);
        for (int k = 0; k < SeriesTerms; k++)
        {
            sum += term / (baseRate + (k * decay));
            term *= z / (decay * (k + 1));
        }

        return sum;
    }

    public override IEnumerable<double> PanelEnds(int stretch, int nodes)
    {
        bool isSteep = skipped + stretch < EventsPerDecay / 2;
        int halvings = Math.Max(HalvingsForSingularity(stretch, nodes), isSteep ? SteepHalvings : 0);
        return Fractions(halvings).Select(fraction => Origin + (Jump * (stretch + fraction)));
    }

    public override bool EndsAfter(int stretch, double share) => stretch >= lastStretch;
}

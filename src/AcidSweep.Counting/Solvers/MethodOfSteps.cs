namespace AcidSweep.Counting;

/// <summary>
/// The ACID of a Hawkes process with base μ₀, jump β and decay α, by the method of steps for delay equations, which
/// section III-D of Sinzger-D'Angelo and Koeppl credits to Daley and Vere-Jones.
/// </summary>
/// <remarks>
/// Let z = λ̂ − μ₀ have the density p, and let H(z) = ∫ λ̂·p up to z be the rate of events from below z. The intensity
/// decays down through z as often as it jumps up over it, so α·z·p(z) = H(z) − H(z − β). On each stretch of length β
/// that is a linear equation for H, given the stretch before. It is solved by its integrating factor
/// G = z^(μ₀/α)·e^(z/α), on Gauss panels that shrink towards the stretch's start, where H is singular. H and p are
/// known up to a common factor until the total mass is.
/// </remarks>
internal sealed class MethodOfSteps
{
    public const string Method = "steps";

    /// <summary>In the distribution function.</summary>
    public const double DefaultTolerance = 1e-7;

    // The Gauss nodes a panel, for the law and for the coarser one whose distance from it estimates the error.
    private const int FineNodes = 20;
    private const int CoarseNodes = 14;

    /// <summary>The mass beyond <see cref="HawkesProcess.UpperBound"/>, which neither rule sees.</summary>
    private const double TailMass = 1e-9;

    /// <summary>Limits the time and memory of a law whose jumps are tiny beside its width.</summary>
    private const int MaxStretches = 50_000;

    /// <summary>
    /// How many standard deviations below its mean a Poisson count has no mass that a double would show.
    /// </summary>
    private const double EmptyDeviations = 9;

    /// <summary>Each stretch smooths the singularity by one order, so after this many it needs no care.</summary>
    private const int SingularStretches = 6;

    /// <summary>The least halvings of a singular stretch.</summary>
    private const int SingularHalvings = 3;

    /// <summary>The halvings of a stretch far below the mean, over which G grows steeply.</summary>
    private const int SteepHalvings = 2;

    /// <summary>
    /// The terms of the exponential series in z/α. A stable process has z ≤ β &lt; α there, so they are ample.
    /// </summary>
    private const int SeriesTerms = 30;

    private readonly double baseRate;
    private readonly double jump;
    private readonly double decay;
    private readonly GaussInterpolation interpolation;
    private readonly List<double> panelStarts = [];
    private readonly List<Panel> panels = [];

    /// <summary>The z at which the panels begin.</summary>
    private readonly double origin;

    /// <summary>The integrals over all z.</summary>
    private readonly Cumulative total;

    private MethodOfSteps(double baseRate, double jump, double decay, double high, int nodes)
    {
        this.baseRate = baseRate;
        this.jump = jump;
        this.decay = decay;
        interpolation = new(GaussRule.Of(nodes));

        // About μ₀/α events or more fall within a decay time. Far fewer never do, so the stretches down there are
        // skipped, and the recurrence forgets how it was started.
        double eventsPerDecay = baseRate / decay;
        double skipped = Math.Max(1, Math.Floor(eventsPerDecay - (EmptyDeviations * Math.Sqrt(eventsPerDecay))));
        double lastStretch = Math.Ceiling((high - baseRate) / jump) - skipped;
        bool withinLimit = lastStretch < MaxStretches;
        if (!withinLimit)
        {
            throw new WorkLimitException(
                $"the law spans more than the limit of {MaxStretches} jumps; try \"method\": \"monte-carlo\""
            );
        }

        origin = skipped * jump;
        total = BelowOrigin(origin);
        for (int stretch = 0; stretch <= lastStretch; stretch++)
        {
            bool isSteep = skipped + stretch < eventsPerDecay / 2;
            total = AddStretch(stretch, Halvings(stretch, nodes, isSteep), total);
        }
    }

    private double Mean => total.EventRate / total.Mass;

    /// <summary>The law at some intensities. It is taken to end at <paramref name="high"/>.</summary>
    public static IntensityLaw Solve(
        double baseRate,
        double jump,
        double decay,
        double high,
        double[] at,
        double tolerance
    )
    {
        var fine = new MethodOfSteps(baseRate, jump, decay, high, FineNodes);
        var coarse = new MethodOfSteps(baseRate, jump, decay, high, CoarseNodes);

        // The mean is μ₀α/(α − β), so missing it shows an error that the two rules share.
        double meanError = Math.Abs((fine.Mean * (decay - jump) / (baseRate * decay)) - 1);
        double[] pdf = [.. at.Select(fine.Pdf)];
        double[] cdf = [.. at.Select(fine.Cdf)];
        double[] errors = [.. at.Select((level, i) => Math.Abs(cdf[i] - coarse.Cdf(level)) + meanError + TailMass)];
        return LawTable.Create(at, pdf, cdf, errors, Method, tolerance);
    }

    /// <summary>How often a stretch's first panel is halved towards its start.</summary>
    private static int Halvings(int stretch, int nodes, bool isSteep)
    {
        if (stretch < SingularStretches)
        {
            return SingularHalvings + (2 * nodes / (stretch + 1));
        }

        return isSteep ? SteepHalvings : 0;
    }

    private double Cdf(double intensity)
    {
        double z = intensity - baseRate;
        if (z <= origin)
        {
            return BelowOrigin(z).Mass / total.Mass;
        }

        var panel = PanelAt(z);
        double massInPanel = panel.Width * interpolation.IntegralUpTo(panel.Position(z), panel.Density);
        return Math.Clamp((panel.MassBefore + massInPanel) / total.Mass, 0, 1);
    }

    private double Pdf(double intensity)
    {
        double z = intensity - baseRate;
        if (z <= 0 || z > panels[^1].End)
        {
            return 0;
        }

        double jumpsOver = Math.Max(EventRate(z) - EventRate(z - jump), 0);
        return jumpsOver / (decay * z * total.Mass);
    }

    /// <summary>H(z), as far as it has been solved.</summary>
    private double EventRate(double z)
    {
        if (z <= origin || panels.Count == 0)
        {
            return BelowOrigin(z).EventRate;
        }

        var panel = PanelAt(z);
        return interpolation.ValueAt(panel.Position(z), panel.EventRate);
    }

    /// <summary>G(z)/G(from).</summary>
    private double FactorRatio(double z, double from) => Math.Exp(((baseRate * Math.Log(z / from)) + z - from) / decay);

    /// <summary>Below the first jump nothing is delayed, so H is G itself, here scaled to 1 at the origin.</summary>
    private Cumulative BelowOrigin(double z)
    {
        if (z <= 0)
        {
            return new(0, 0);
        }

        // Where stretches were skipped this mass is negligible, and is put at z.
        double eventRate = FactorRatio(z, origin);
        double massPerEventRate = origin == jump ? FirstStretchMassRatio(z) : 1 / (baseRate + z);
        return new(eventRate, eventRate * massPerEventRate);
    }

    /// <summary>The mass ∫ G/(αz) up to z, over G(z): e^(−z/α)·Σ (z/α)ᵏ/(k!·(μ₀ + kα)).</summary>
    private double FirstStretchMassRatio(double z)
    {
        double sum = 0;
        double term = Math.Exp(-z / decay);
        for (int k = 0; k < SeriesTerms; k++)
        {
            sum += term / (baseRate + (k * decay));
            term *= z / (decay * (k + 1));
        }

        return sum;
    }

    /// <summary>Solves one stretch, on panels that end at …, ¼, ½ and all of its length.</summary>
    private Cumulative AddStretch(int stretch, int halvings, Cumulative before)
    {
        var reached = before;
        double from = origin + (jump * stretch);
        for (int level = halvings; level >= 0; level--)
        {
            double to = origin + (jump * (stretch + Math.ScaleB(1, -level)));

            // The shortest panels can vanish in rounding.
            if (to > from)
            {
                reached = AddPanel(from, to - from, reached);
            }

            from = to;
        }

        return reached;
    }

    /// <summary>
    /// Solves one panel: H(z) − H(start) = G(z)·∫ (μ₀ + z)/(αz)·(H(start) − H(z − β))/G. The rise of H is found on its
    /// own, so that the far tail, where H is flat, keeps its digits.
    /// </summary>
    private Cumulative AddPanel(double start, double width, Cumulative before)
    {
        double[] z = [.. interpolation.Nodes.Select(t => start + (width * t))];
        var delayed = new double[z.Length];
        var factor = new double[z.Length];
        var integrand = new double[z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            delayed[i] = EventRate(z[i] - jump);
            factor[i] = FactorRatio(z[i], start);
            integrand[i] = width * (baseRate + z[i]) / (decay * z[i]) * (before.EventRate - delayed[i]) / factor[i];
        }

        var eventRate = new double[z.Length];
        var density = new double[z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            eventRate[i] = before.EventRate + (factor[i] * interpolation.IntegralUpToNode(i, integrand));
            density[i] = (eventRate[i] - delayed[i]) / (decay * z[i]);
        }

        panelStarts.Add(start);
        panels.Add(new(start, width, before.Mass, eventRate, density));
        double rise = FactorRatio(start + width, start) * interpolation.Integral(integrand);
        double mass = width * interpolation.Integral(density);
        return new(before.EventRate + rise, before.Mass + mass);
    }

    /// <summary>The last panel that starts at or below z.</summary>
    private Panel PanelAt(double z)
    {
        int found = panelStarts.BinarySearch(z);
        return panels[found >= 0 ? found : ~found - 1];
    }

    /// <summary>H and ∫ p, up to some z.</summary>
    private readonly record struct Cumulative(double EventRate, double Mass);

    /// <summary>A range of z, with H and p at its Gauss nodes.</summary>
    private sealed record Panel(double Start, double Width, double MassBefore, double[] EventRate, double[] Density)
    {
        public double End => Start + Width;

        /// <summary>Where z lies in it, from 0 to 1. Anything beyond its end counts as the end.</summary>
        public double Position(double z) => Math.Min((z - Start) / Width, 1);
    }
}

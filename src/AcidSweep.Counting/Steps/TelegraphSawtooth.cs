namespace AcidSweep.Counting;

/// <summary>
/// The telegraph with dark current. An event multiplies the odds of On by the ratio of the two intensities, so their
/// logarithm always jumps by the same amount. The coordinate z is that logarithm, less its value at the equilibrium.
/// </summary>
internal sealed class TelegraphSawtooth : Sawtooth
{
    /// <summary>Below a z this small the intensity is that of the equilibrium, to rounding.</summary>
    private const double SmallestOrigin = 1e-14;

    /// <summary>The fall through the first stretch is followed until its chance is e⁻⁵⁰.</summary>
    private const double NegligibleHazard = 50;

    // A polynomial of the rules' degrees follows the solution while these are its largest changes over a panel.
    private const double HazardPerPanel = 3;
    private const double WidestPanel = 1;

    /// <summary>Once the density only falls, a stretch with less than this share of the mass is the last.</summary>
    private const double NegligibleShare = 1e-12;

    private readonly TelegraphFlow flow;

    public TelegraphSawtooth(TelegraphFlow flow)
    {
        this.flow = flow;
        Jump = Elementary.Log1p<Real>(flow.Gain / flow.Dark).Value;
        double origin = Jump / 2;
        while (origin > SmallestOrigin && Hazard(Jump, origin) < NegligibleHazard)
        {
            origin /= 2;
        }

        Origin = origin;
    }

    public override double Jump { get; }

    public override double Origin { get; }

    public override double Mean => flow.Mean;

    public override double EdgeRounding => flow.EdgeRounding;

    private double Low => flow.Roots.Low.Value;

    private double OneMinusLow => flow.Roots.OneMinusLow.Value;

    private double HighMinusOne => flow.Roots.HighMinusOne.Value;

    public override double Intensity(double z) => flow.Dark + (flow.Gain * Low * Math.Exp(z) / OddsTotal(z));

    /// <summary>(p − ω₁)(ω₂ − p)/(pq), with p the probability of On and q that of Off.</summary>
    public override double Speed(double z) => -flow.Gain * Elementary.Expm1(-z) * BelowHighRoot(z);

    public override (double Z, double Slope) Locate(double intensity)
    {
        double aboveLow = (intensity - flow.LowIntensity) / flow.Gain;
        double q = (flow.HighIntensity - intensity) / flow.Gain;
        if (aboveLow <= 0 || q <= 0)
        {
            return (aboveLow <= 0 ? 0 : double.PositiveInfinity, 0);
        }

        double z = Elementary.Log1p<Real>(aboveLow / (Low * q)).Value;
        return (z, 1 / (flow.Gain * (Low + aboveLow) * q));
    }

    /// <summary>The change of <see cref="ScalarDynamics.LogSurvival"/>, in terms that do not cancel.</summary>
    public override double Hazard(double z, double lower)
    {
        double dark = flow.Dark / flow.Gain;
        double lowTerm = (dark + Low) * Math.Log(Elementary.Expm1(z) / Elementary.Expm1(lower));
        double highTerm = (dark + 1 + HighMinusOne) * Math.Log(BelowHighRoot(z) / BelowHighRoot(lower));
        return ((lowTerm - highTerm) / flow.Roots.Gap.Value) + Math.Log(OddsTotal(z) / OddsTotal(lower));
    }

    /// <summary>The first stretch is solved too, so the singularity at z = 0 is that of the origin's panels.</summary>
    public override IEnumerable<double> PanelEnds(int stretch, int nodes)
    {
        int halvings = stretch == 0 ? Math.ILogB(Jump / Origin) - 1 : HalvingsForSingularity(stretch - 1, nodes);
        double from = Math.Max(Origin, Jump * stretch);
        foreach (double fraction in Fractions(halvings))
        {
            double to = Jump * (stretch + fraction);
            double pieces = Math.Ceiling(Math.Max(Hazard(to, from) / HazardPerPanel, (to - from) / WidestPanel));
            for (int piece = 1; piece < pieces; piece++)
            {
                yield return double.Lerp(from, to, piece / pieces);
            }

            yield return to;
            from = to;
        }
    }

    /// <summary>The speed only grows with z. Once it beats the rise by events when On, no mode can follow.</summary>
    public override bool EndsAfter(int stretch, double share) =>
        share < NegligibleShare && Speed(Jump * stretch) > Jump * flow.HighIntensity;

    /// <summary>The sum of the weights of Off and On, which is 1 at the equilibrium.</summary>
    private double OddsTotal(double z) => OneMinusLow + (Low * Math.Exp(z));

    /// <summary>(ω₂ − p) times <see cref="OddsTotal"/>.</summary>
    private double BelowHighRoot(double z) => (HighMinusOne * OddsTotal(z)) + OneMinusLow;
}

namespace AcidSweep.Counting;

/// <summary>
/// The filter of a two-state input, whose intensity is dark + gain·p for the probability p of On: eq. (13) of
/// Sinzger-D'Angelo and Koeppl. Between events p′ = −gain·(p − ω₁)(ω₂ − p).
/// </summary>
internal sealed class TelegraphFlow
{
    /// <summary>The relative error of the lowest intensity, which takes a root and some quotients.</summary>
    private const double EdgeError = 8 * Accuracy.Epsilon;

    /// <summary>The relative error of the closed form, whose power magnifies the rounding of its base.</summary>
    private const double ClosedFormError = 1e-13;

    public TelegraphFlow(double on, double off, double dark, double bright)
    {
        Dark = dark;
        Gain = bright - dark;
        Roots = new(on / Gain, off / Gain);
        Mean = dark + (Gain * on / (on + off));
        LowIntensity = dark + (Gain * Roots.Low.Value);
        HighIntensity = bright;
    }

    public double Dark { get; }

    public double Gain { get; }

    public TelegraphRoots<Real> Roots { get; }

    public double Mean { get; }

    /// <summary>The intensity after a long silence, which is the lower edge of the ACID.</summary>
    public double LowIntensity { get; }

    public double HighIntensity { get; }

    /// <summary>How far <see cref="LowIntensity"/> may be from the true edge.</summary>
    public double EdgeRounding => EdgeError * LowIntensity;

    /// <summary>With the roots as intensities, ln G = (ω₁·ln(m − ω₁) − ω₂·ln(ω₂ − m))/(ω₂ − ω₁).</summary>
    public ScalarDynamics Dynamics =>
        new(LowIntensity, HighIntensity, Exponent: LowIntensity / RootGap, LogSurvival, AfterEvent);

    private double RootGap => Gain * Roots.Gap.Value;

    /// <summary>The ACID at some intensities, to a tolerance in its distribution function.</summary>
    /// <exception cref="WorkLimitException">The dark current is too large for the method of steps.</exception>
    public IntensityLaw Law(double[] at, double tolerance)
    {
        if (Dark > 0)
        {
            return MethodOfSteps.Solve(new TelegraphSawtooth(this), at).Judge(MethodOfSteps.Method, tolerance);
        }

        double[] pdf = [.. at.Select(RenewalPdf)];
        double[] cdf = [.. at.Select(RenewalCdf)];
        double[] cdfErrors = [.. at.Select(level => ErrorOf(RenewalCdf, level))];
        double[] pdfErrors = [.. at.Select(level => ErrorOf(RenewalPdf, level))];
        var table = new LawTable(at, pdf, cdf, cdfErrors, pdfErrors);
        return table.Judge(Estimate<Real>.ExactMethod, tolerance, "within rounding of the law's lower edge");

        double ErrorOf(Func<double, double> function, double level) =>
            (ClosedFormError * function(level)) + Math.Abs(function(level) - function(level - EdgeRounding));
    }

    private double LogSurvival(double m)
    {
        double highRootExcess = Gain * Roots.HighMinusOne.Value;
        double lowTerm = LowIntensity * Math.Log(m - LowIntensity);
        double highTerm = (HighIntensity + highRootExcess) * Math.Log(HighIntensity - m + highRootExcess);
        return (lowTerm - highTerm) / RootGap;
    }

    private double AfterEvent(double m) => m + ((m - Dark) * (HighIntensity - m) / m);

    /// <summary>
    /// Without dark current every event leads to p = 1, and the chance of no further one for a time t is
    /// w₁·e^(−ω₁t) + w₂·e^(−ω₂t). These are its two terms when the intensity has fallen to a level inside the law.
    /// </summary>
    private (double Slow, double Fast) SurvivalTerms(double level)
    {
        double slowWeight = Roots.HighMinusOne.Value / Roots.Gap.Value;
        double fastWeight = Roots.OneMinusLow.Value / Roots.Gap.Value;
        double fastOverSlow = (level - LowIntensity) / BelowHighRoot(level);
        double slow = slowWeight * Math.Pow(fastOverSlow * slowWeight / fastWeight, LowIntensity / RootGap);
        return (slow, slow * fastOverSlow);
    }

    /// <summary>The time that a gap spends below a level is the integral of its survival from then on.</summary>
    private double RenewalCdf(double level)
    {
        if (level <= LowIntensity || level >= HighIntensity)
        {
            return level <= LowIntensity ? 0 : 1;
        }

        var (slow, fast) = SurvivalTerms(level);
        return Math.Min(Mean * ((slow / LowIntensity) + (fast / (LowIntensity + RootGap))), 1);
    }

    /// <summary>The rate at which a level is passed, over the speed there.</summary>
    private double RenewalPdf(double level)
    {
        if (level <= LowIntensity || level > HighIntensity)
        {
            return 0;
        }

        var (slow, fast) = SurvivalTerms(level);
        return Mean * (slow + fast) / ((level - LowIntensity) * BelowHighRoot(level));
    }

    private double BelowHighRoot(double level) => HighIntensity - level + (Gain * Roots.HighMinusOne.Value);
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The information rate of the telegraph without dark current, at gain 1. Integrating eq. (43) of Sinzger-D'Angelo and
/// Koeppl by parts gives I = m·k_off·∫₀¹ uᵖ/(a + bu) du, with m the mean intensity, p = ω₁/(ω₂ − ω₁), a = ω₁(ω₂ − 1)
/// and b = ω₂(1 − ω₁).
/// </summary>
/// <remarks>
/// On either side of u = a/b the integrand has a factor 1/(1 + t) with t in [0, 1]. That is replaced by the polynomial
/// Σ cₖtᵏ of Cohen, Rodriguez Villegas and Zagier ("Convergence Acceleration of Alternating Series", 2000) and
/// integrated exactly. The integrand is positive, so the polynomial's relative error 1/Tₙ(3) bounds that of I at any
/// rates. With r the smaller of a and b over the larger, the integral times the larger is
/// <code>
/// Σ cₖ·rᵏ/(p + k + 1)                           if a ≥ b,
/// Σ cₖ·(rᵖ/(p + k + 1) + (rᵏ − rᵖ)/(p − k))     if a &lt; b.
/// </code>
/// Lanes may differ in their case, so every branch here is an <see cref="IArithmetic{T}.IfLess"/>.
/// </remarks>
internal sealed class TelegraphSeries
{
    public const string Method = "series";

    // Between these rates no product in the series overflows or underflows.
    public const double MinRate = 1e-60;
    public const double MaxRate = 1e60;

    // The truncation oscillates in the rates, about as fast as the series has terms. As the roots near each other it
    // gets faster, since both p and the slope of r grow as the inverse of their distance.
    private const double GradientErrorFarFromMerging = 30;
    private const double GradientErrorTimesSquaredGap = 5;

    /// <summary>Even a loose tolerance gets this many terms, which cost little beside the logarithm.</summary>
    private const int MinTerms = 4;

    /// <summary>1/T₂₄(3) is below rounding.</summary>
    private const int MaxTerms = 24;

    /// <summary>What a step of an <see cref="Oversize"/> adds.</summary>
    private const int TermsPerStep = 2;

    private const int MaxExtraTerms = TermsPerStep * Oversize.MaxSteps;

    /// <summary>A term gains log₂(3 + √8) = 2.54 bits.</summary>
    private const int BitsPerHundredTerms = 254;

    /// <summary>
    /// Asked for beyond the tolerance, to cover the factor 2 in 1/Tₙ(3) and the rounding down of the terms.
    /// </summary>
    private const int SpareBits = 7;

    /// <summary>The bound holds for the value only, so each order of derivative gets some more terms.</summary>
    private const int TermsPerOrder = 2;

    /// <summary>An allowance for the rounding of the roots, the power and the sum.</summary>
    private const double RoundingError = 100 * Accuracy.Epsilon;

    /// <summary>
    /// The least argument that <see cref="Lanes.Exp"/> takes. A power that small is lost in the sum anyway.
    /// </summary>
    private const double MinExponent = -700;

    /// <summary>In place of a term's number, when no term is near its pole.</summary>
    private const double NoPole = -1;

    private static readonly TelegraphSeries?[] Cache = new TelegraphSeries?[MaxTerms + MaxExtraTerms + 1];

    private readonly double[] coefficients;

    /// <summary>Algorithm 1 of Cohen, Rodriguez Villegas and Zagier, with their names b, c and d = Tₙ(3).</summary>
    private TelegraphSeries(int terms)
    {
        double d = Math.Cosh(terms * Math.Acosh(3));
        double b = -1;
        double c = -d;
        coefficients = new double[terms];
        for (int k = 0; k < terms; k++)
        {
            c = b - c;
            coefficients[k] = c / d;
            b *= (k + terms) * (k - terms) / ((k + 0.5) * (k + 1));
        }

        RelativeError = (1 / d) + RoundingError;
    }

    /// <summary>The proven bound on the truncation, with an allowance for rounding.</summary>
    public double RelativeError { get; }

    /// <summary>The shortest series well within a tolerance, for derivatives up to an order.</summary>
    public static TelegraphSeries For(double tolerance, int order, Oversize oversize = default)
    {
        int bits = SpareBits - Math.ILogB(tolerance);
        int wanted = (bits * 100 / BitsPerHundredTerms) + (TermsPerOrder * order);
        int terms = Math.Clamp(wanted, MinTerms, MaxTerms) + (TermsPerStep * oversize.Steps);
        return Cache[terms] ??= new(terms);
    }

    /// <summary>The <see cref="Estimate{T}.GradientErrorRatio"/> at some rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T GradientErrorRatio<T>(T on, T off)
        where T : unmanaged, IArithmetic<T> =>
        GradientErrorFarFromMerging + (GradientErrorTimesSquaredGap / MergingRoots.SquaredGap(on, off));

    /// <summary>Whether the series neither overflows nor underflows at this rate.</summary>
    public static bool Covers(double rate) => rate is > MinRate and < MaxRate;

    [MethodImpl(Kernel.Hot)]
    public T InformationRate<T>(T on, T off)
        where T : unmanaged, IArithmetic<T>
    {
        var roots = new TelegraphRoots<T>(on, off);
        T p = roots.Low / roots.Gap;
        T a = roots.Low * roots.HighMinusOne;
        T b = (roots.HighMinusOne + 1.0) * roots.OneMinusLow;
        T larger = T.IfLess(a, b, b, a);
        T r = T.IfLess(a, b, a, b) / larger;
        return on * off * Sum(p, a - b, r, T.Log(r)) / ((on + off) * larger);
    }

    /// <summary>
    /// The whole series. It is a call of its own, since on processors with narrow vectors the runtime would not inline
    /// all this arithmetic into one method.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private T Sum<T>(T p, T aMinusB, T r, T logR)
        where T : unmanaged, IArithmetic<T>
    {
        T logOfPower = p * logR;
        T rToP = T.Exp(T.IfLess(logOfPower, MinExponent, MinExponent, logOfPower));

        // Where p is near a whole k, (rᵏ − rᵖ)/(p − k) cancels. It equals −rᵏ·ln r·(eˣ − 1)/x with x = (p − k)·ln r,
        // and is added in that form.
        const double SquaredRange = Elementary.ExpRatioRange * Elementary.ExpRatioRange;
        T nearestK = T.Round(p);
        T x = (p - nearestK) * logR;
        T poleIfSplit = T.IfLess(x * x, SquaredRange, nearestK, NoPole);
        T pole = T.IfLess(aMinusB, 0.0, poleIfSplit, NoPole);

        T sum = SumAwayFromPole(p, aMinusB, r, rToP, pole, out T poleWeight);
        T xAtPole = T.IfLess(pole, 0.0, 0.0, x);
        return sum - (poleWeight * logR * Elementary.ExpRatio(xAtPole));
    }

    /// <summary>
    /// The series without the second fraction of the term k = <paramref name="pole"/>. That term's cₖrᵏ is handed back
    /// as <paramref name="poleWeight"/>, which is 0 if there is none.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private T SumAwayFromPole<T>(T p, T aMinusB, T r, T rToP, T pole, out T poleWeight)
        where T : unmanaged, IArithmetic<T>
    {
        T sum = 0.0;
        T weight = 0.0;
        T rToK = 1.0;
        T k = 0.0;
        foreach (double coefficient in coefficients)
        {
            // Both are whole numbers that serve as truth values, so they are compared with ½.
            T awayFromPole = (k - pole) * (k - pole);
            T hasSecondFraction = T.IfLess(aMinusB, 0.0, awayFromPole, 0.0);

            // The two fractions are put over one denominator, since the division is what costs. A missing one is 0/1.
            T firstNumerator = T.IfLess(aMinusB, 0.0, rToP, rToK);
            T firstDenominator = p + k + 1.0;
            T secondNumerator = T.IfLess(hasSecondFraction, 0.5, 0.0, rToK - rToP);
            T secondDenominator = T.IfLess(hasSecondFraction, 0.5, 1.0, p - k);
            T numerator = T.MultiplyAdd(firstNumerator, secondDenominator, secondNumerator * firstDenominator);
            sum += coefficient * (numerator / (firstDenominator * secondDenominator));

            weight = T.IfLess(awayFromPole, 0.5, coefficient * rToK, weight);
            rToK *= r;
            k += 1.0;
        }

        poleWeight = weight;
        return sum;
    }
}

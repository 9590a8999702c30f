using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The information rate of the telegraph without dark current, at gain 1. Integrating the paper's integral by parts gives
/// I = m·k_off/Δ·∫₀¹ uᵖ/(A + Bu) du, with m the mean, Δ = ω₂ − ω₁, p = ω₁/Δ, A = ω₁(ω₂ − 1)/Δ and B = 1 − A. On either
/// side of u = A/B, 1/(1 + t) is replaced by the polynomial of Cohen, Rodriguez Villegas and Zagier (2000) and integrated
/// exactly. The integrand is positive, so the polynomial's relative error 1/Tₙ(3) bounds that of I at any rates.
/// </summary>
internal sealed class TelegraphSeries
{
    public const string Method = "series";
    private const int MaxTerms = 24;
    private static readonly TelegraphSeries?[] Cache = new TelegraphSeries?[MaxTerms + 1];
    private readonly double[] coefficients;

    private TelegraphSeries(int terms)
    {
        double chebyshev = Math.Cosh(terms * Math.Acosh(3)),
            b = -1,
            c = -chebyshev;
        coefficients = new double[terms];
        for (int k = 0; k < terms; k++)
        {
            c = b - c;
            coefficients[k] = c / chebyshev;
            b *= (k + terms) * (k - terms) / ((k + 0.5) * (k + 1));
        }

        RelativeError = (1 / chebyshev) + (100 * Accuracy.Epsilon);
    }

    public double RelativeError { get; }

    /// <summary>The shortest series well within a tolerance. Derivatives get more terms.</summary>
    public static TelegraphSeries For(double tolerance, int order)
    {
        // A term gains 2.54 bits.
        int terms = Math.Clamp(((7 - Math.ILogB(tolerance)) * 100 / 254) + (2 * order), 4, MaxTerms);
        return Cache[terms] ??= new(terms);
    }

    /// <summary>Whether the series neither overflows nor underflows at this rate.</summary>
    public static bool Covers(double rate) => rate is > 1e-60 and < 1e60;

    [MethodImpl(Kernel.Hot)]
    public T InformationRate<T>(T on, T off)
        where T : unmanaged, IArithmetic<T>
    {
        var roots = new TelegraphRoots<T>(on, off);
        T p = roots.Low / roots.Gap,
            a = roots.Low * roots.Over,
            b = (roots.Over + 1.0) * roots.Under;
        T larger = T.IfLess(a, b, b, a),
            ratio = T.IfLess(a, b, a, b) / larger;

        // With A ≥ B the whole range lies below the split, and the terms of the upper part vanish.
        T log = T.Log(ratio),
            edge = T.Exp(T.IfLess(p * log, -700.0, -700.0, p * log));
        T nearest = T.Round(p),
            exponent = (p - nearest) * log;
        T singular = T.IfLess(a, b, T.IfLess(exponent * exponent, 0.0625, nearest, -1.0), -1.0);
        T sum = Terms(p, a - b, ratio, edge, singular, out T singularWeight);
        sum -= singularWeight * log * Elementary.ExpRatio(T.IfLess(singular, 0.0, 0.0, exponent));
        return on * off * sum / ((on + off) * larger);
    }

    /// <summary>Sums all but the term whose pole at p = k is too near; that one's weight is handed back.</summary>
    [MethodImpl(Kernel.Hot)]
    private T Terms<T>(T p, T side, T ratio, T edge, T singular, out T singularWeight)
        where T : unmanaged, IArithmetic<T>
    {
        T sum = 0.0,
            weight = 0.0,
            power = 1.0,
            k = 0.0;
        foreach (double coefficient in coefficients)
        {
            T distance = (k - singular) * (k - singular),
                regular = T.IfLess(side, 0.0, distance, 0.0);
            T lower = p + k + 1.0,
                upper = T.IfLess(regular, 0.5, 1.0, p - k);
            T numerator = T.MultiplyAdd(
                T.IfLess(side, 0.0, edge, power),
                upper,
                T.IfLess(regular, 0.5, 0.0, power - edge) * lower
            );
            sum += coefficient * (numerator / (lower * upper));
            weight = T.IfLess(distance, 0.5, coefficient * power, weight);
            power *= ratio;
            k += 1.0;
        }

        singularWeight = weight;
        return sum;
    }
}

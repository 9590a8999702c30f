using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The Jensen gap E φ(X) − φ(m) of a non-negative variable X with mean m, from its Laplace exponent ψ(s) = −ln E
/// e^(−sX). Frullani's integral gives ln(X/m) = ∫₀^∞ (e^(−ms) − e^(−Xs))/s ds. Multiplying by X and taking the mean,
/// the gap is ∫₀^∞ (m·e^(−ms) − ψ′e^(−ψ))/s ds.
/// </summary>
internal static class LaplaceTransform
{
    public const string Method = "laplace";

    // The Gauss nodes a panel, for the value and for the coarser rule whose distance from it estimates the error.
    private const int FineNodes = 16;
    private const int CoarseNodes = 12;

    /// <summary>ψ is integrated from each node to the next, a short way, by a rule this many times smaller.</summary>
    private const int InnerRuleDivisor = 3;

    /// <summary>
    /// The first panel's share of the shortest scale in s, on which the integrand is nearly a polynomial.
    /// </summary>
    private const double FirstPanelShare = 0.25;

    // The integral ends when both of its terms are lost in the rounding of m: e⁻⁴² is below 10⁻¹⁸.
    private const double NegligibleShare = 1e-18;
    private const double NegligibleExponent = 42;

    /// <summary>Panels double, so this many span 90 orders of magnitude.</summary>
    private const int MaxPanels = 300;

    /// <summary>
    /// The two terms nearly cancel, so rounding leaves an error in proportion to m and not to the gap.
    /// </summary>
    private const double RoundingError = 32 * Accuracy.Epsilon;

    /// <summary>E φ(X) − φ(m).</summary>
    /// <param name="mean">m = E X.</param>
    /// <param name="tailScale">The inverse distance from 0 of ψ's nearest singularity, roughly.</param>
    /// <param name="slope">ψ′.</param>
    /// <param name="oversize">Makes the rule finer.</param>
    public static Estimate<T> JensenGap<T>(T mean, double tailScale, Func<double, T> slope, Oversize oversize)
        where T : unmanaged, IScalar<T>
    {
        T fine = Integrate(mean, tailScale, slope, FineNodes + (InnerRuleDivisor * oversize.Steps));
        T coarse = Integrate(mean, tailScale, slope, CoarseNodes);
        double error = Math.Abs((fine - coarse).Value) + (RoundingError * mean.Value);
        return new(fine, error, Method, new Accuracy(SolverSettings.DefaultTolerance, mean.Value));
    }

    /// <summary>
    /// The integral on the panels [0, w], [w, 2w], [2w, 4w], …, with ψ carried along from node to node.
    /// </summary>
    private static T Integrate<T>(T mean, double tailScale, Func<double, T> slope, int nodes)
        where T : unmanaged, IScalar<T>
    {
        var rule = GaussRule.Of(nodes);
        var innerRule = GaussRule.Of(nodes / InnerRuleDivisor);
        double start = 0;
        double width = FirstPanelShare / (mean.Value + tailScale);
        int panels = 0;

        // The last node, with ψ and ψ′e^(−ψ) = E[X·e^(−sX)] there.
        double lastNode = 0;
        T exponent = 0.0;
        T dampedMean = mean;

        T sum = 0.0;
        while (TailMatters(mean.Value, dampedMean.Value, start))
        {
            for (int i = 0; i < nodes; i++)
            {
                double s = start + (width * rule.Nodes[i]);
                exponent = AddIntegral(exponent, slope, lastNode, s, innerRule);
                lastNode = s;
                dampedMean = slope(s) * T.Exp(-exponent);
                T dampedConstant = mean * T.Exp(-s * mean);
                sum += width * rule.Weights[i] / s * (dampedConstant - dampedMean);
            }

            start += width;
            width = start;
            panels++;
            if (panels > MaxPanels)
            {
                throw new WorkLimitException("the parameters span too many orders of magnitude");
            }
        }

        return sum;
    }

    private static bool TailMatters(double mean, double dampedMean, double s) =>
        dampedMean > NegligibleShare * mean || mean * s < NegligibleExponent;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T AddIntegral<T>(T sum, Func<double, T> function, double from, double to, GaussRule rule)
        where T : unmanaged, IScalar<T>
    {
        double length = to - from;
        for (int j = 0; j < rule.Nodes.Length; j++)
        {
            sum += length * rule.Weights[j] * function(from + (length * rule.Nodes[j]));
        }

        return sum;
    }
}

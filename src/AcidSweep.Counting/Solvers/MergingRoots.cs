using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The information rate of the telegraph without dark current, at gain 1, where the roots of its drift all but merge:
/// near k_on = 1 and k_off = 0. The rate is smooth there, but the roots have a branch point, so that derivatives taken
/// through them cancel.
/// </summary>
/// <remarks>
/// With u = e^(−Δt), for the roots' distance Δ and their mean σ, the integral of <see cref="TelegraphSeries"/> becomes
/// ∫₀^∞ e^(−σt)/(cosh(Δt/2) + (k_on − k_off − 1)·sinh(Δt/2)/Δ) dt. That depends on Δ only through Δ², a polynomial in
/// the rates. Its poles are at least π/Δ from the real axis, so Gauss panels reach rounding.
/// </remarks>
internal static class MergingRoots
{
    private const int Nodes = 16;
    private const double PanelWidth = 4;

    /// <summary>The integrand falls at least as e^(−t/2), and a third derivative gains at most t⁶.</summary>
    private const int Panels = 26;

    /// <summary>Up to this square of its argument cosh is summed as a series, whose terms reach 1/24!.</summary>
    private const double SeriesRange = 1;

    private const int SeriesTerms = 12;

    // Below these Δ² the series would lose more digits than the default tolerance has to spare.
    public const double SquaredNearForGradient = 0.05 * 0.05;
    private const double SquaredNearForHigherOrders = 0.5 * 0.5;

    /// <summary>
    /// Whether derivatives up to an order need this form. Through the roots, each order loses a factor of about Δ².
    /// </summary>
    public static bool AreNear(double on, double off, int order)
    {
        double squaredNear = order == 1 ? SquaredNearForGradient : SquaredNearForHigherOrders;
        return order > 0 && SquaredGap<Real>(on, off).Value < squaredNear;
    }

    public static T InformationRate<T>(T on, T off)
        where T : unmanaged, IScalar<T>
    {
        var rule = GaussRule.Of(Nodes);
        T squaredGap = SquaredGap(on, off);
        T decay = 0.5 * (on + off + 1.0);
        T imbalance = on - 1.0 - off;
        T sum = 0.0;
        for (int panel = Panels - 1; panel >= 0; panel--)
        {
            for (int node = 0; node < Nodes; node++)
            {
                double t = PanelWidth * (panel + rule.Nodes[node]);
                T denominator = Denominator(t / 2, squaredGap, imbalance, on, off);
                sum += PanelWidth * rule.Weights[node] * T.Exp(-t * decay) / denominator;
            }
        }

        return on * off * sum / (on + off);
    }

    /// <summary>Δ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T SquaredGap<T>(T on, T off)
        where T : unmanaged, IArithmetic<T>
    {
        T difference = on - 1.0 + off;
        return (difference * difference) + (4.0 * off);
    }

    /// <summary>cosh(Δs) + imbalance·sinh(Δs)/Δ.</summary>
    private static T Denominator<T>(double s, T squaredGap, T imbalance, T on, T off)
        where T : unmanaged, IScalar<T>
    {
        T square = s * s * squaredGap;
        if (square.Value <= SeriesRange)
        {
            T cosh = 1.0;
            T sinhRatio = 1.0;
            for (int k = SeriesTerms; k > 0; k--)
            {
                cosh = (1.0 / (2 * k * ((2 * k) - 1)) * square * cosh) + 1.0;
                sinhRatio = (1.0 / (2 * k * ((2 * k) + 1)) * square * sinhRatio) + 1.0;
            }

            return cosh + (s * imbalance * sinhRatio);
        }

        // The weights of the two exponentials are Δ ± imbalance. Their product gives the one that would cancel.
        T gap = T.Sqrt(squaredGap);
        T product = 4.0 * on * off;
        T rising = imbalance.Value > 0 ? gap + imbalance : product / (gap - imbalance);
        T growth = T.Exp(s * gap);
        return ((rising * growth) + (product / (rising * growth))) / (2.0 * gap);
    }
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>The filter of the telegraph with dark current at one value of its coordinate.</summary>
/// <param name="Drift">The coordinate's speed between events.</param>
/// <param name="Intensity">The conditional intensity.</param>
/// <param name="Jump">The coordinate's rise at an event.</param>
/// <param name="Reward">The function whose mean is wanted.</param>
/// <param name="Rarity">(p/E p + (1 − p)/E(1 − p))/2: its mean is 1, and it is large where the filter seldom is.</param>
internal readonly record struct FilterPoint<T>(T Drift, T Intensity, T Jump, T Reward, T Rarity);

/// <summary>
/// The telegraph's filter at gain 1, in the coordinate x ∈ [−1, 1] that is linear in ln(p + α) − ln(1 − p + β) from the
/// equilibrium to p = 1. The offsets stand for the nearest singularities, which the logarithm pushes away.
/// </summary>
internal readonly struct ScalarFilter<T>
    where T : unmanaged, IArithmetic<T>
{
    private readonly T dark;
    private readonly T mean;
    private readonly T over;
    private readonly T alpha;
    private readonly T beta;
    private readonly T lowP;
    private readonly T lowQ;
    private readonly T total;
    private readonly T inverseHalfWidth;
    private readonly T halfOverOn;
    private readonly T halfOverOff;
    private readonly bool variance;

    [MethodImpl(Kernel.Hot)]
    public ScalarFilter(T on, T off, T dark, Quantity quantity)
    {
        var roots = new TelegraphRoots<T>(on, off);
        (this.dark, over, mean, variance) = (dark, roots.Over, on / (on + off), quantity == Quantity.AcidVariance);
        alpha = dark * roots.Low / (dark + roots.Low);
        beta = off / (on + off + 1.0);
        (lowP, lowQ) = (roots.Low + alpha, roots.Under + beta);
        total = lowP + lowQ;
        HalfWidth = 0.5 * T.Log((alpha + 1.0) * lowQ / (beta * lowP));
        inverseHalfWidth = 1.0 / HalfWidth;
        (halfOverOn, halfOverOff) = (0.5 * (on + off) / on, 0.5 * (on + off) / off);
    }

    public T HalfWidth { get; }

    /// <summary>The filter at some coordinates. It goes in short passes, so that the processor overlaps the points.</summary>
    [MethodImpl(Kernel.Hot)]
    public void At(ReadOnlySpan<T> x, Span<FilterPoint<T>> points)
    {
        Span<T> arguments = stackalloc T[3 * x.Length],
            logs = stackalloc T[3 * x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            logs[i] = T.Exp(HalfWidth * (x[i] + 1.0));
        }

        Locate(logs[..x.Length], points, arguments);
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = Elementary.Log1p(arguments[i]);
        }

        for (int i = 0; i < x.Length; i++)
        {
            // The posterior mean of φ(λ) − φ(λ̂): never negative, so the rate is no difference of large numbers.
            T p = points[i].Jump,
                q = points[i].Reward;
            T reward = variance
                ? (p - mean) * (p - mean)
                : (p * (dark + 1.0) * logs[(3 * i) + 1]) - (q * dark * logs[(3 * i) + 2]);
            points[i] = new(
                points[i].Drift,
                points[i].Intensity,
                logs[3 * i] * inverseHalfWidth,
                reward,
                (p * halfOverOn) + (q * halfOverOff)
            );
        }
    }

    /// <summary>Fills in drift and intensity, leaves p and 1 − p in the other two places, and lists three arguments of ln(1 + x) a point.</summary>
    [MethodImpl(Kernel.Hot)]
    private void Locate(ReadOnlySpan<T> growths, Span<FilterPoint<T>> points, Span<T> arguments)
    {
        for (int i = 0; i < growths.Length; i++)
        {
            T growth = growths[i],
                share = 1.0 / T.MultiplyAdd(lowP, growth, lowQ);
            T shiftedP = total * lowP * growth * share,
                shiftedQ = total * lowQ * share;
            T p = shiftedP - alpha,
                q = shiftedQ - beta,
                intensity = dark + p,
                odds = q / intensity;
            T aboveEquilibrium = lowP * lowQ * (growth - 1.0) * share,
                stretch = total / shiftedP;
            points[i] = new(
                -aboveEquilibrium * (over + q) * stretch / shiftedQ * inverseHalfWidth,
                intensity,
                p,
                q,
                default
            );
            arguments[3 * i] = p * odds * stretch / T.MultiplyAdd(dark, odds, beta);
            arguments[(3 * i) + 1] = odds;
            arguments[(3 * i) + 2] = p / dark;
        }
    }
}

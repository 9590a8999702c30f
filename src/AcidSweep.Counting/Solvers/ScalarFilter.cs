using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>The filter of the telegraph with dark current at one value of its coordinate.</summary>
/// <param name="Drift">The coordinate's speed between events.</param>
/// <param name="Intensity">The conditional intensity.</param>
/// <param name="Jump">The coordinate's rise at an event.</param>
/// <param name="Reward">The function whose mean is wanted.</param>
/// <param name="Rarity">(p/E p + q/E q)/2: its mean is 1, and it is large where the filter seldom is.</param>
internal readonly record struct FilterPoint<T>(T Drift, T Intensity, T Jump, T Reward, T Rarity);

/// <summary>
/// The telegraph's filter at gain 1: eq. (13) of Sinzger-D'Angelo and Koeppl, written for the On probability p and
/// q = 1 − p. The intensity is λ̂ = dark + p. Between events p′ = −(p − ω₁)(ω₂ − p), and an event adds pq/λ̂ to p.
/// </summary>
/// <remarks>
/// The coordinate x ∈ [−1, 1] is linear in the logarithm of the shifted odds (p + α)/(q + β), from the equilibrium ω₁
/// to p = 1. The offsets α and β stand for the nearest singularities beyond each end. The logarithm pushes those away,
/// so that polynomials in x converge fast.
/// </remarks>
internal readonly struct ScalarFilter<T>
    where T : unmanaged, IArithmetic<T>
{
    // A point needs three values of ln(1 + z). They lie side by side, in this order.
    private const int JumpLog = 0;
    private const int OnLog = 1;
    private const int OffLog = 2;
    private const int LogsPerPoint = 3;

    private readonly T dark;
    private readonly T meanP;
    private readonly T highMinusOne;
    private readonly T alpha;
    private readonly T beta;

    // p + α and q + β at the equilibrium, and their sum, which is the same everywhere.
    private readonly T lowShiftedP;
    private readonly T lowShiftedQ;
    private readonly T shiftedTotal;

    private readonly T inverseHalfWidth;
    private readonly T rarityPerP;
    private readonly T rarityPerQ;
    private readonly bool forVariance;

    [MethodImpl(Kernel.Hot)]
    public ScalarFilter(T on, T off, T dark, Quantity quantity)
    {
        var roots = new TelegraphRoots<T>(on, off);
        this.dark = dark;
        meanP = on / (on + off);
        highMinusOne = roots.HighMinusOne;
        forVariance = quantity == Quantity.AcidVariance;

        alpha = dark * roots.Low / (dark + roots.Low);
        beta = off / (on + off + 1.0);
        lowShiftedP = roots.Low + alpha;
        lowShiftedQ = roots.OneMinusLow + beta;
        shiftedTotal = lowShiftedP + lowShiftedQ;
        HalfWidth = 0.5 * T.Log((alpha + 1.0) * lowShiftedQ / (beta * lowShiftedP));
        inverseHalfWidth = 1.0 / HalfWidth;

        rarityPerP = 0.5 * (on + off) / on;
        rarityPerQ = 0.5 * (on + off) / off;
    }

    /// <summary>Half the range of the logarithm of the shifted odds, and so its slope against x.</summary>
    public T HalfWidth { get; }

    /// <summary>
    /// The filter at some coordinates. A point is one long chain of operations, so they all go through it in short
    /// passes, in which the processor overlaps them.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public void At(ReadOnlySpan<T> x, Span<FilterPoint<T>> points, Workspace workspace)
    {
        int mark = workspace.Mark;
        var oddsRatios = workspace.Take<T>(x.Length);
        var posteriors = workspace.Take<Posterior>(x.Length);
        var logs = workspace.Take<T>(LogsPerPoint * x.Length);
        for (int i = 0; i < x.Length; i++)
        {
            oddsRatios[i] = T.Exp(HalfWidth * (x[i] + 1.0));
        }

        Locate(oddsRatios, posteriors, logs);
        foreach (ref T log in logs)
        {
            log = Elementary.Log1p(log);
        }

        Assemble(posteriors, logs, points);
        workspace.Mark = mark;
    }

    /// <summary>
    /// Finds each posterior from the ratio of its shifted odds to the equilibrium's, and lists the arguments z of its
    /// three logarithms.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private void Locate(ReadOnlySpan<T> oddsRatios, Span<Posterior> posteriors, Span<T> logArguments)
    {
        for (int i = 0; i < oddsRatios.Length; i++)
        {
            T oddsRatio = oddsRatios[i];
            T normalizer = 1.0 / T.MultiplyAdd(lowShiftedP, oddsRatio, lowShiftedQ);
            T shiftedP = shiftedTotal * lowShiftedP * oddsRatio * normalizer;
            T shiftedQ = shiftedTotal * lowShiftedQ * normalizer;
            T p = shiftedP - alpha;
            T q = shiftedQ - beta;
            T intensity = dark + p;
            T qOverIntensity = q / intensity;

            // p − ω₁ and ω₂ − p are formed without subtracting. The slope of the log odds against p is the total over
            // the product of the two shifted probabilities.
            T aboveLow = lowShiftedP * lowShiftedQ * (oddsRatio - 1.0) * normalizer;
            T totalOverP = shiftedTotal / shiftedP;
            T drift = -aboveLow * (highMinusOne + q) * totalOverP / shiftedQ * inverseHalfWidth;
            posteriors[i] = new(p, q, intensity, drift);

            // 1 + z is the factor by which an event raises the shifted odds, then (dark + 1)/λ̂, then λ̂/dark.
            T shiftedQAfterEvent = T.MultiplyAdd(dark, qOverIntensity, beta);
            logArguments[(LogsPerPoint * i) + JumpLog] = p * qOverIntensity * totalOverP / shiftedQAfterEvent;
            logArguments[(LogsPerPoint * i) + OnLog] = qOverIntensity;
            logArguments[(LogsPerPoint * i) + OffLog] = p / dark;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Assemble(ReadOnlySpan<Posterior> posteriors, ReadOnlySpan<T> logs, Span<FilterPoint<T>> points)
    {
        for (int i = 0; i < posteriors.Length; i++)
        {
            ref readonly var posterior = ref posteriors[i];
            T p = posterior.P;
            T q = posterior.Q;
            T reward;
            if (forVariance)
            {
                reward = (p - meanP) * (p - meanP);
            }
            else
            {
                // The posterior mean of φ(λ) − φ(λ̂). It is never negative, so the rate is no difference
                // of large means.
                T whenOn = p * (dark + 1.0) * logs[(LogsPerPoint * i) + OnLog];
                T whenOff = q * dark * logs[(LogsPerPoint * i) + OffLog];
                reward = whenOn - whenOff;
            }

            T jump = logs[(LogsPerPoint * i) + JumpLog] * inverseHalfWidth;
            T rarity = (p * rarityPerP) + (q * rarityPerQ);
            points[i] = new(posterior.Drift, posterior.Intensity, jump, reward, rarity);
        }
    }

    /// <summary>What is known of a point before its logarithms are.</summary>
    private readonly record struct Posterior(T P, T Q, T Intensity, T Drift);
}

namespace AcidSweep.Counting;

/// <summary>A chain's exact filter, which starts from the stationary law.</summary>
internal sealed class ChainLikelihoodFilter<T>(StationaryChain<T> stationary) : ILikelihoodFilter<T>
    where T : unmanaged, IScalar<T>
{
    private readonly SnyderFilter<T> filter = new(stationary.Chain);
    private readonly T[] posterior = [.. stationary.Law];

    public void Restart() => stationary.Law.CopyTo(posterior, 0);

    public T Wait(double time) => filter.Wait(posterior, time);

    public T Observe() => filter.Observe(posterior);
}

/// <summary>A Hawkes intensity, which starts from its base.</summary>
internal struct HawkesLikelihoodFilter<T>(Hawkes<T> hawkes) : ILikelihoodFilter<T>
    where T : unmanaged, IScalar<T>
{
    private readonly T decayTime = 1.0 / hawkes.Decay;
    private T aboveBase;

    public void Restart() => aboveBase = 0.0;

    public T Wait(double time)
    {
        T change = aboveBase * Elementary.Expm1(-time * hawkes.Decay);

        // Adding the change instead would leave its rounding, which after a long gap may be more than the base.
        aboveBase *= T.Exp(-time * hawkes.Decay);
        return (time * hawkes.Base) - (change * decayTime);
    }

    public T Observe()
    {
        T intensity = hawkes.Base + aboveBase;
        aboveBase += hawkes.Jump;
        return intensity;
    }
}

/// <summary>The Gamma filter, which starts from its input's own mean and variance.</summary>
internal struct GammaLikelihoodFilter<T>(GammaFilter<T> filter) : ILikelihoodFilter<T>
    where T : unmanaged, IScalar<T>
{
    private T mean;
    private T scale;

    public void Restart()
    {
        mean = filter.Mean;
        scale = filter.Variance / filter.Mean;
    }

    public T Wait(double time)
    {
        (mean, scale, T hazard) = filter.Wait(mean, scale, time);
        return hazard;
    }

    public T Observe()
    {
        T intensity = mean;
        mean += scale;
        return intensity;
    }
}

namespace AcidSweep.Counting;

/// <summary>An irreducible chain with its stationary law π, and what follows from that in closed form.</summary>
internal sealed record StationaryChain<T>(SparseChain<T> Chain, T[] Law)
    where T : unmanaged, IScalar<T>
{
    /// <exception cref="WorkLimitException">The chain is too large.</exception>
    public StationaryChain(SparseChain<T> chain, CancellationToken stop)
        : this(chain, new StateElimination<T>(chain, root: null, stop).StationaryLaw()) { }

    /// <summary>E λ.</summary>
    public T MeanIntensity => Mean(Chain.Intensities());

    /// <summary>E φ(λ).</summary>
    public T MeanPhi => Mean(Array.ConvertAll(Chain.Intensities(), Elementary.Phi));

    public StationaryChain<Real> WithoutDerivatives() =>
        new(Chain.WithoutDerivatives(), Array.ConvertAll(Law, chance => new Real(chance.Value)));

    /// <summary>The stationary mean of a function of the state.</summary>
    public T Mean(ReadOnlySpan<T> function) => LongVectors.Dot(Law, function);

    /// <summary>
    /// The integral of the intensity's autocovariance over positive lags: Σ π(λ − m)h, where −Qh = λ − m.
    /// </summary>
    public T IntegratedCovariance(CancellationToken stop)
    {
        T mean = MeanIntensity;
        T[] deviations = Array.ConvertAll(Chain.Intensities(), intensity => intensity - mean);
        double[] law = Elementary.Values<T>(Law);
        int likeliest = Array.IndexOf(law, law.Max());
        T[] h = new StateElimination<T>(Chain, likeliest, stop).SolvePoissonEquation(deviations);
        return Mean([.. deviations.Zip(h, (deviation, excess) => deviation * excess)]);
    }
}

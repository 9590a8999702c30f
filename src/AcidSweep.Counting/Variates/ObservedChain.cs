namespace AcidSweep.Counting;

/// <summary>
/// A stationary chain as its observer meets it, with the means to simulate and filter it in both directions of time.
/// It belongs to one thread.
/// </summary>
internal sealed class ObservedChain
{
    /// <summary>
    /// Any error in a sampled posterior is multiplied by the residual of the fit, which is small already. It only has
    /// to be far below the reciprocal root of the number of samples.
    /// </summary>
    private const double SamplingTolerance = 1e-7;

    /// <summary>So many of the planted states follow the law as it is. That bounds a window's weight by 2.</summary>
    private const double PlainShare = 0.5;

    private readonly int[] labels;

    /// <summary>Sets it up.</summary>
    /// <param name="chain">The chain. Every state has a positive probability.</param>
    /// <param name="law">Its stationary law.</param>
    /// <param name="labels">For each state, what the observer knows of it at any time.</param>
    /// <param name="stop">Ends all work on it.</param>
    public ObservedChain(SparseChain<Real> chain, double[] law, int[] labels, CancellationToken stop)
    {
        this.labels = labels;
        Chain = chain;
        Reversed = chain.Reversed(law);
        Law = law;
        Stop = stop;
        Filter = new(chain) { Tolerance = SamplingTolerance };
        ReversedFilter = new(Reversed) { Tolerance = SamplingTolerance };
        Tempered = new(law, PlainShare);
        EventRates = new double[chain.Kinds][];
        for (int kind = 0; kind < EventRates.Length; kind++)
        {
            EventRates[kind] = Elementary.Values<Real>(chain.RatesOut(move => move.Kind == kind));
        }

        MeanEventRate = LongVectors.Dot(law, Elementary.Values<Real>(chain.Intensities()));
        FastestRate = Elementary.Values<Real>(chain.RatesOut(_ => true)).Max();
        FewStateFilter = Size <= FewStateFilter.MostStates ? new(chain, FastestRate) : null;
    }

    public SparseChain<Real> Chain { get; }

    public SparseChain<Real> Reversed { get; }

    public double[] Law { get; }

    /// <summary>The law with more weight on its rare states.</summary>
    public TemperedLaw Tempered { get; }

    public SnyderFilter<Real> Filter { get; }

    /// <summary>It stands in for <see cref="Filter"/> if the chain is small enough.</summary>
    public FewStateFilter? FewStateFilter { get; }

    public SnyderFilter<Real> ReversedFilter { get; }

    /// <summary>For each kind of event, its rate in each state.</summary>
    public double[][] EventRates { get; }

    public double MeanEventRate { get; }

    /// <summary>The largest total rate of a state. Nothing in the posterior changes faster.</summary>
    public double FastestRate { get; }

    public CancellationToken Stop { get; }

    public int Size => Law.Length;

    public int Kinds => EventRates.Length;

    /// <summary>The work so far, in multiplications of vectors. It is the same on every machine.</summary>
    public long Work => Filter.Work + ReversedFilter.Work + (FewStateFilter?.Work ?? 0) + OtherWork;

    /// <summary>What is done outside the two filters.</summary>
    public long OtherWork { get; set; }

    /// <summary>The posterior of one who sees what can be seen of a state, and is also told the state itself.</summary>
    /// <param name="posterior">Receives it.</param>
    /// <param name="state">The state.</param>
    /// <param name="trust">How far that is believed: 0 for an untold filter, and 1 for a told one.</param>
    public void StartFilter(Span<double> posterior, int state, double trust)
    {
        for (int other = 0; other < Size; other++)
        {
            posterior[other] = labels[other] == labels[state] ? Law[other] : 0;
        }

        var probabilities = Real.Over(posterior);
        LongVectors.Scale((1 - trust) / LongVectors.Sum<Real>(probabilities), probabilities, probabilities);
        posterior[state] += trust;
    }
}

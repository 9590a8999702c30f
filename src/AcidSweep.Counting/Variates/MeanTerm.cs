namespace AcidSweep.Counting;

/// <summary>
/// The mean of a reward under one observer's posterior. It is solved for as far as it is asked to be.
/// </summary>
internal sealed class MeanTerm
{
    /// <summary>
    /// A state is left out if its share of the time, and its moves beside the events, are below this share of the
    /// tolerance. That keeps the fast rates of a far tail out of the filter.
    /// </summary>
    private const double NegligibleShare = 1e-10;

    /// <summary>So few fits can agree by chance, so a slope's error is so many times their standard error.</summary>
    private const double SlopeSafety = 2;

    /// <summary>
    /// They seldom agree by chance in all directions. So every slope also gets this share of their standard error along
    /// the trial directions.
    /// </summary>
    private const double SharedErrorShare = 0.5;

    /// <summary>Farther from 1, the squares of the errors would leave the range of a double.</summary>
    private const int MostDecades = 60;

    private readonly StationaryMean mean;
    private readonly int[] keptStates;
    private readonly int[] keptMoves;
    private ChainSlopes[]? slopes;
    private StationaryChain<Dual>? trial;

    /// <summary>Sets it up, and makes a first rough estimate.</summary>
    /// <param name="stationary">The chain.</param>
    /// <param name="labels">For each state, what the observer knows of it at any time.</param>
    /// <param name="reward">The reward.</param>
    /// <param name="effort">How to go about it.</param>
    public MeanTerm(StationaryChain<Real> stationary, int[] labels, Reward reward, Effort effort)
    {
        double eventRate = stationary.MeanIntensity.Value;
        if (Math.Abs(Math.Log10(eventRate)) > MostDecades)
        {
            throw new WorkLimitException(
                Invariant($"events come at the rate {eventRate:0e0}; choose another unit of time")
            );
        }

        var totals = stationary.Chain.RatesOut(_ => true);
        double negligible = NegligibleShare * effort.Tolerance * eventRate;
        bool[] kept =
        [
            .. stationary.Law.Select((chance, i) => chance.Value * (eventRate + totals[i].Value) > negligible),
        ];
        keptStates = [.. Enumerable.Range(0, kept.Length).Where(state => kept[state])];
        keptMoves = stationary.Chain.MovesWithin(kept);
        var observed = new ObservedChain(
            stationary.Chain.Restrict(kept),
            Array.ConvertAll(keptStates, state => stationary.Law[state].Value),
            Array.ConvertAll(keptStates, state => labels[state]),
            effort.Stop
        );
        mean = new(observed, reward, effort.WithSlopes, effort.WorkLimit, effort.Key);
    }

    public double Value => mean.Best.Value;

    public double Error => mean.Best.Error;

    /// <summary>Whether its error rests on enough fits.</summary>
    public bool IsTrusted => mean.Best.IsFull;

    /// <inheritdoc cref="StationaryMean.TryImprove"/>
    public bool TryImprove(double target)
    {
        bool hasChanged = mean.TryImprove(target);
        slopes = hasChanged ? null : slopes;
        return hasChanged;
    }

    /// <summary>
    /// Enlarges the basis until the slopes that a chain carries have some error, for as long as that helps.
    /// </summary>
    public void RefineSlopes(StationaryChain<Dual> alongTrials, double target, int mostFunctions)
    {
        trial = alongTrials;
        double error = LargestSlopeError();
        while (error > target && mean.Best.Plan.Functions < mostFunctions && mean.Larger() is { } larger)
        {
            var (smaller, slopesOfSmaller) = (mean.Best, slopes);
            mean.Best = larger;
            slopes = null;
            double errorOfLarger = LargestSlopeError();
            if (!(errorOfLarger < error))
            {
                (mean.Best, slopes) = (smaller, slopesOfSmaller);
                return;
            }

            error = errorOfLarger;
        }
    }

    /// <summary>
    /// The value with the first derivatives that a chain's numbers carry, and the errors of those, laid out
    /// as <see cref="Estimate{T}.SlopeErrors"/>. Apart from its
    /// derivatives, the chain must be the one that this was made for. Derivatives need
    /// <see cref="RefineSlopes"/> first.
    /// </summary>
    public (T Value, T SlopeErrors) WithSlopes<T>(StationaryChain<T> stationary)
        where T : unmanaged, IScalar<T>
    {
        if (T.Order == 0)
        {
            return (Value, 0.0);
        }

        slopes ??= [.. mean.Best.Fits.Select(fit => fit.Slopes())];
        T[] changes = Array.ConvertAll(slopes, own => ChangeBy(own, stationary));
        T average = 1.0 / changes.Length * LongVectors.Sum<T>(changes);
        double omitted = Math.Sqrt(slopes.Average(own => own.Omitted * own.Omitted));
        double shared =
            SharedErrorShare * Largest(StandardErrors(Array.ConvertAll(slopes, own => ChangeBy(own, trial!))));
        T errors = PartWise.WithValue(SlopeSafety * StandardErrors(changes), omitted + shared);
        return (PartWise.UpToOrder(PartWise.WithValue(average, Value), order: 1), errors);
    }

    /// <summary>That of each part of the mean of the fits' numbers.</summary>
    private static T StandardErrors<T>(T[] ofFits)
        where T : unmanaged, IScalar<T>
    {
        T errors = 0.0;
        for (int part = 1; part < PartWise.Of(ref errors).Length; part++)
        {
            double[] parts = Array.ConvertAll(ofFits, number => PartWise.Of(ref number)[part]);
            PartWise.Of(ref errors)[part] = FitEnsemble.StandardError(parts);
        }

        return errors;
    }

    /// <summary>Of three slopes. One that does not exist is passed over.</summary>
    private static double Largest(Dual slopes) =>
        PartWise.WorstRatio(slopes, Dual.Seed(0) + Dual.Seed(1) + Dual.Seed(2), order: 1);

    private double LargestSlopeError()
    {
        var errors = WithSlopes(trial!).SlopeErrors;
        return errors.Value + Largest(errors);
    }

    private T ChangeBy<T>(ChainSlopes own, StationaryChain<T> stationary)
        where T : unmanaged, IScalar<T>
    {
        T change = 0.0;
        for (int i = 0; i < keptMoves.Length; i++)
        {
            change += own.ByRate[i] * stationary.Chain.Rates[keptMoves[i]];
        }

        for (int i = 0; i < keptStates.Length; i++)
        {
            change += own.ByLaw[i] * stationary.Law[keptStates[i]];
        }

        return change;
    }
}

/// <summary>What a <see cref="MeanTerm"/> may spend, and on what.</summary>
/// <param name="Key">Decides all its random draws.</param>
/// <param name="WorkLimit">About the most multiplications of vectors.</param>
/// <param name="Tolerance">The relative error that is wanted in the end.</param>
/// <param name="WithSlopes">Whether derivatives will be asked for.</param>
/// <param name="Stop">Ends the work.</param>
internal readonly record struct Effort(
    ulong Key,
    long WorkLimit,
    double Tolerance,
    bool WithSlopes,
    CancellationToken Stop
);

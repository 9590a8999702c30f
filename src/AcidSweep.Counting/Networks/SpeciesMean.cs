namespace AcidSweep.Counting;

/// <summary>The stationary mean count of a species.</summary>
internal static class SpeciesMean
{
    /// <summary>A drift is taken as linear if it is so to this share.</summary>
    private const double LinearShare = 1e-12;

    /// <summary>The relative error that the elimination leaves in a mean.</summary>
    private const double RoundingError = 1e-13;

    /// <summary>A mean below a thousandth of this many molecules is judged as if it were that large.</summary>
    private const double ScaleOfCounts = 1e-3;

    /// <summary>The counts at which a drift is tested for that.</summary>
    private static ReadOnlySpan<double> TestCounts => [2, 5, 37, 1e3, 1e9];

    /// <exception cref="UndefinedProcessException">It has none that can be solved for.</exception>
    public static Estimate<T> Of<T>(
        Network network,
        int species,
        ReadOnlySpan<T> parameters,
        double tolerance,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        double[] values = Elementary.Values(parameters);
        double share = NetworkRates.CutShareOfTolerance * tolerance;
        Reaction[] own = Array.FindAll(network.Reactions, reaction => reaction.Change[species] != 0);

        // A species at the end of a cascade would multiply the states, and often needs no place among them.
        var upstream = network.Upstream(own.SelectMany(reaction => reaction.Reads).Where(read => read != species));
        var cut = upstream.Species.Contains(species)
            ? null
            : new CutOff(network, upstream, values, stop) { Watched = own }.Choose(share);
        T[]? counts = cut is null ? null : BalancedCounts(cut, own, species, parameters);
        if (cut is null || counts is null)
        {
            var whole = new CutOff(network, network.Upstream([species]), values, stop).Choose(share);
            counts = new T[whole.States.Length];
            Elementary.Lift<T>([.. whole.States.Select(state => (double)whole.Space.CountOf(species, state))], counts);
            cut = whole;
        }

        T mean = cut.At(parameters, stop).Mean(counts) + cut.Space.Singularities(parameters, cut.States);
        double error = cut.ErrorOfCut(Elementary.Values<T>(counts)) + (RoundingError * mean.Value);
        var estimate = new Estimate<T>(mean, error, Estimate<T>.ExactMethod, new Accuracy(tolerance, ScaleOfCounts));
        return estimate.Converged || !cut.CutSpecies.Any() ? estimate : estimate with { Doubt = cut.Complaint() };
    }

    /// <summary>
    /// If the species' drift is a − μ·count in every state upstream, with one μ above 0, then its mean is that of a/μ.
    /// This returns a/μ for each state, or else null.
    /// </summary>
    private static T[]? BalancedCounts<T>(CutNetwork upstream, Reaction[] own, int species, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        T[] slots = upstream.Space.NewSlots(parameters);
        var counts = new T[upstream.States.Length];
        T? firstDecay = null;
        for (int i = 0; i < counts.Length; i++)
        {
            upstream.Space.Part.WriteCounts(upstream.Space.Counts[upstream.States[i]], slots);
            T production = DriftAt(0);
            if (Array.Exists(own, reaction => reaction.Change[species] < -1 || IsImpossible(reaction)))
            {
                return null;
            }

            T decay = firstDecay ??= production - DriftAt(1);
            foreach (double count in TestCounts)
            {
                T drift = DriftAt(count);
                T size = PartWise.Abs(production) + (count * PartWise.Abs(decay));
                T miss = PartWise.Abs(drift - production + (count * decay));
                if (
                    !(decay.Value > 0 && miss.Value <= LinearShare * size.Value)
                    || PartWise.WorstRatio(miss, size, T.Order) > LinearShare
                )
                {
                    return null;
                }
            }

            counts[i] = production / decay;
        }

        return counts;

        T DriftAt(double count)
        {
            slots[species] = count;
            T drift = 0.0;
            foreach (var reaction in own)
            {
                drift += (double)reaction.Change[species] * reaction.Propensity.Evaluate<T>(slots);
            }

            return drift;
        }

        // The whole state space will say what is wrong with it at a count of 0.
        bool IsImpossible(Reaction reaction) =>
            reaction.Propensity.Evaluate<T>(slots).Value is var rate
            && (rate < 0 || (rate > 0 && reaction.Change[species] < 0));
    }
}

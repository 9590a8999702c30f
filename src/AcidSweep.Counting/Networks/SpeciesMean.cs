namespace AcidSweep.Counting;

/// <summary>The stationary mean count of a species.</summary>
internal static class SpeciesMean
{
    /// <summary>Two rates of decay are the same if they agree to this share.</summary>
    private const double SameDecayShare = 1e-12;

    /// <summary>The relative error that the elimination leaves in a mean.</summary>
    private const double RoundingError = 1e-13;

    /// <summary>A mean below a thousandth of this many molecules is judged as if it were that large.</summary>
    private const double ScaleOfCounts = 1e-3;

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
        bool isLinear = Array.TrueForAll(own, reaction => reaction.Propensity.IsAffineIn(species));
        var cut =
            upstream.Species.Contains(species) || !isLinear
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
    /// With affine propensities, the species' drift is a − μ·count in every state upstream. If all have one μ above 0,
    /// its mean is that of a/μ. This returns a/μ for each state, or else null.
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
            if (!Array.TrueForAll(own, IsPossibleAtAnyCount))
            {
                return null;
            }

            T production = 0.0;
            T decay = 0.0;
            foreach (var reaction in own)
            {
                T atZero = PropensityAt(reaction, count: 0);
                production += (double)reaction.Change[species] * atZero;
                decay -= (double)reaction.Change[species] * (PropensityAt(reaction, count: 1) - atZero);
            }

            T miss = PartWise.Abs(decay - (firstDecay ??= decay));
            T size = PartWise.Abs(decay) + PartWise.Abs(firstDecay.Value);
            bool isSame =
                miss.Value <= SameDecayShare * size.Value && PartWise.WorstRatio(miss, size, T.Order) <= SameDecayShare;
            if (!(decay.Value > 0 && isSame))
            {
                return null;
            }

            counts[i] = production / decay;
        }

        return counts;

        T PropensityAt(Reaction reaction, double count)
        {
            slots[species] = count;
            return reaction.Propensity.Evaluate<T>(slots);
        }

        // For any other, the whole state space will show whether it is a cap or a mistake.
        bool IsPossibleAtAnyCount(Reaction reaction)
        {
            double atZero = PropensityAt(reaction, count: 0).Value;
            double atOne = PropensityAt(reaction, count: 1).Value;
            bool staysNatural = reaction.Change[species] > 0 || (reaction.Change[species] == -1 && atZero == 0);
            return atZero >= 0 && atOne >= atZero && staysNatural;
        }
    }
}

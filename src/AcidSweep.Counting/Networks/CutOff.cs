namespace AcidSweep.Counting;

/// <summary>
/// Chooses where to cut a network's counts off, by raising each bound until next to nothing lies beyond it.
/// </summary>
internal static class CutOff
{
    private const int FirstBound = 3;
    private const double BoundGrowth = 1.3;

    /// <summary>
    /// Bounds can split a chain by themselves. One that is still split after so many rounds of raising them is so by
    /// nature.
    /// </summary>
    private const int MostSplitRounds = 8;

    // The search for a further mode starts so many times beyond the bounds, and takes so many steps of this factor.
    private const double FarOut = 1000;
    private const int ModeSteps = 1000;
    private const double ModeStep = 1.1;

    /// <summary>Cuts a subnetwork so that at most some probability lies beyond each automatic bound.</summary>
    /// <exception cref="UndefinedProcessException">
    /// It explodes, is too large, or has no unique stationary law.
    /// </exception>
    public static CutNetwork Choose(
        Network network,
        Subnetwork part,
        double[] parameters,
        double share,
        CancellationToken stop
    )
    {
        int[] bounds = Array.ConvertAll(network.Species, species => species.Max ?? Math.Max(species.Start, FirstBound));
        int[] rising = [];
        int splitRounds = 0;
        while (true)
        {
            stop.ThrowIfCancellationRequested();
            var space = new StateSpace(network, part, parameters, bounds, WhyLarge);
            var chain = space.ChainAt(Real.OverReadOnly(parameters));
            var (closed, stranded) = new StateGraph(chain.Size, chain.Arrows()).ClosedClass();
            int[] automatic =
            [
                .. space.Blocked.Select(states => states.Key).Where(cut => network.Species[cut].Max is null),
            ];
            if (stranded < 0)
            {
                var cut = new CutNetwork(space, chain, closed, bounds, stop);
                rising = Array.FindAll(automatic, species => cut.ShareBeyond(species) > share);
                rising = rising.Length > 0 ? rising : WithFurtherMode(cut, automatic, bounds, parameters);
                if (rising.Length == 0)
                {
                    return cut;
                }
            }
            else
            {
                rising = automatic;
                splitRounds++;
                if (rising.Length == 0 || splitRounds > MostSplitRounds)
                {
                    throw Split(space, Array.IndexOf(closed, true), stranded);
                }
            }

            foreach (int species in rising)
            {
                int largestStep = part.Reactions.Max(reaction => reaction.Change[species]);
                double raised = Math.Max(BoundGrowth * bounds[species], bounds[species] + largestStep);
                bounds[species] =
                    raised < NetworkSpec.LargestCount
                        ? (int)raised
                        : throw new UndefinedProcessException(
                            $"the count of {network.Species[species].Name} grows without limit"
                        );
            }
        }

        string WhyLarge()
        {
            var reached = rising.Select(species =>
                Invariant($"{network.Species[species].Name} up to {bounds[species]}")
            );
            return rising.Length == 0
                ? ""
                : $", with {string.Join(" and ", reached)}: it explodes, or its counts are too large";
        }
    }

    private static UndefinedProcessException Split(StateSpace space, int recurrent, int stranded) =>
        new(
            "the network has no unique stationary law: neither of the states "
                + $"({space.Describe(space.Counts[recurrent])}) and ({space.Describe(space.Counts[stranded])}) "
                + "can be reached from the other"
        );

    /// <summary>
    /// The species that would stay beyond their bounds if they once got far out. The law within the bounds cannot show
    /// a second mode or an explosion behind a deep valley. So the cut counts start far out, and follow the signs of
    /// their mean drifts, with all other species at their means.
    /// </summary>
    private static int[] WithFurtherMode(CutNetwork cut, int[] automatic, int[] bounds, double[] parameters)
    {
        var part = cut.Space.Part;
        var slots = cut.Space.NewSlots(Real.OverReadOnly(parameters));
        foreach (int species in part.Species)
        {
            slots[species] = automatic.Contains(species) ? FarOut * bounds[species] : cut.MeanCount(species);
        }

        for (int step = 0; step < ModeSteps; step++)
        {
            foreach (int species in automatic)
            {
                double count = Drift(species) > 0 ? slots[species].Value * ModeStep : slots[species].Value / ModeStep;
                slots[species] = Math.Clamp(count, 1 / FarOut, FarOut * bounds[species]);
            }
        }

        return Array.FindAll(automatic, species => slots[species].Value > ModeStep * ModeStep * bounds[species]);

        // Where the counts cannot go, a propensity may be negative.
        double Drift(int species) =>
            part.Reactions.Sum(reaction =>
                reaction.Change[species] == 0
                    ? 0
                    : reaction.Change[species] * Math.Max(reaction.Propensity.Evaluate<Real>(slots).Value, 0)
            );
    }
}

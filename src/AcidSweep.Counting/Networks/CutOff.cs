namespace AcidSweep.Counting;

/// <summary>
/// Chooses where to cut a network's counts off, by raising each bound until next to nothing lies beyond it.
/// </summary>
/// <param name="network">The network.</param>
/// <param name="part">What is to be solved of it.</param>
/// <param name="parameters">The parameters' values.</param>
/// <param name="stop">Ends the work.</param>
internal sealed class CutOff(Network network, Subnetwork part, double[] parameters, CancellationToken stop)
{
    private const int FirstBound = 3;
    private const double BoundGrowth = 1.3;
    private const int MostSpeciesNamed = 3;

    /// <summary>
    /// Bounds can split a chain by themselves. One that is still split after so many rounds of raising them is so by
    /// nature.
    /// </summary>
    private const int MostSplitRounds = 8;

    // A bound is tried at so many times its value, and at least so much higher.
    private const int TrialFactor = 2;
    private const int TrialMargin = 30;

    /// <summary>A mean may then change by so many times the probability that is allowed beyond the bound.</summary>
    private const double ChangeInShares = 1000;

    /// <summary>Reactions outside the subnetwork whose mean propensities matter too.</summary>
    public Reaction[] Watched { get; init; } = [];

    /// <summary>Cuts it so that at most some probability lies beyond each automatic bound.</summary>
    /// <exception cref="UndefinedProcessException">
    /// It explodes, is too large, or has no unique stationary law.
    /// </exception>
    public CutNetwork Choose(double share) =>
        TryChoose(share, out string? excess) ?? throw new UndefinedProcessException(excess!);

    /// <summary>The same, but if it would have too many states it is null, with the reason.</summary>
    public CutNetwork? TryChoose(double share, out string? excess)
    {
        excess = null;
        int[] bounds = Array.ConvertAll(network.Species, species => species.Max ?? Math.Max(species.Start, FirstBound));
        int[] rising = [];
        int splitRounds = 0;
        while (true)
        {
            if (StateSpace.Explore(network, part, parameters, bounds) is not { } space)
            {
                excess = TooLarge(rising, bounds);
                return null;
            }

            var (cut, split) = Solve(space, bounds);
            rising = [.. space.Blocked.Select(states => states.Key).Where(each => network.Species[each].Max is null)];
            if (cut is not null)
            {
                rising = TooLow(cut, rising, bounds, share);
                if (rising.Length == 0)
                {
                    cut.Untrusted = TooLowByHand(cut, bounds, share);
                    return cut;
                }
            }
            else if (rising.Length == 0 || splitRounds == MostSplitRounds)
            {
                throw new UndefinedProcessException($"the network has no unique stationary law: {split}");
            }

            splitRounds += cut is null ? 1 : 0;
            foreach (int species in rising)
            {
                bounds[species] = Raised(species, bounds[species]);
            }
        }
    }

    /// <summary>The law on a space; or else which states keep it from having one.</summary>
    private (CutNetwork? Cut, string? Split) Solve(StateSpace space, int[] bounds)
    {
        stop.ThrowIfCancellationRequested();
        var chain = space.ChainAt(Real.OverReadOnly(parameters));
        var (closed, stranded) = new StateGraph(chain.Size, chain.Arrows()).ClosedClass();
        if (stranded < 0)
        {
            return (new(space, chain, closed, bounds, stop), null);
        }

        string first = network.Describe(part, space.Counts[Array.IndexOf(closed, true)]);
        string second = network.Describe(part, space.Counts[stranded]);
        return (null, $"neither of the states ({first}) and ({second}) can be reached from the other");
    }

    /// <summary>Those of some species whose bounds must rise, by the cheapest test that finds any.</summary>
    private int[] TooLow(CutNetwork cut, int[] candidates, int[] bounds, double share)
    {
        int[] found = Array.FindAll(candidates, species => cut.ShareBeyond(species) > share);
        found = found.Length > 0 ? found : FurtherModes.Find(cut, candidates, bounds, parameters);
        return found.Length > 0
            ? found
            : Array.FindAll(candidates, species => MattersFartherOut(cut, species, bounds, ChangeInShares * share));
    }

    /// <summary>The species whose bounds were set by hand, and hide more than their tails show.</summary>
    private int[] TooLowByHand(CutNetwork cut, int[] bounds, double share)
    {
        int[] byHand = [.. cut.CutSpecies.Where(species => network.Species[species].Max is not null)];
        var mattering = byHand.Where(species =>
            MattersFartherOut(cut, species, bounds, ChangeInShares * Math.Max(share, cut.ShareBeyond(species)))
        );
        return [.. FurtherModes.Find(cut, byHand, bounds, parameters).Union(mattering)];
    }

    /// <summary>
    /// Whether a much higher bound changes a mean count or a mean propensity. Next to no probability need lie there for
    /// that, if a reaction rises steeply or has a lasting effect. It is false if such a space is too large to try.
    /// </summary>
    private bool MattersFartherOut(CutNetwork cut, int species, int[] bounds, double allowedChange)
    {
        // What a count would gain and lose without its bound must balance, or the bound holds back a flood.
        double[] flows = Array.ConvertAll(part.Reactions, reaction =>
            reaction.Change[species] * cut.MeanPropensity(reaction, parameters)
        );
        if (flows.Sum() > allowedChange * flows.Sum(Math.Abs))
        {
            return true;
        }

        int[] wider = [.. bounds];
        wider[species] = Math.Max(TrialFactor * bounds[species], bounds[species] + TrialMargin);
        if (StateSpace.Explore(network, part, parameters, wider) is not { } space)
        {
            return false;
        }

        try
        {
            return Solve(space, wider).Cut is not { } other
                || MeansOf(cut)
                    .Zip(MeansOf(other))
                    .Any(pair => Math.Abs(pair.First - pair.Second) > allowedChange * Math.Abs(pair.Second));
        }
        catch (WorkLimitException)
        {
            return false;
        }
    }

    private IEnumerable<double> MeansOf(CutNetwork cut) =>
        part
            .Species.Select(cut.MeanCount)
            .Concat(part.Reactions.Concat(Watched).Select(reaction => cut.MeanPropensity(reaction, parameters)));

    private int Raised(int species, int bound)
    {
        int largestStep = part.Reactions.Max(reaction => reaction.Change[species]);
        double raised = Math.Max(BoundGrowth * bound, bound + largestStep);
        return raised < NetworkSpec.LargestCount
            ? (int)raised
            : throw new UndefinedProcessException($"the count of {network.Species[species].Name} grows without limit");
    }

    /// <summary>Before any bound has risen, they are the starting counts and those that were set by hand.</summary>
    private string TooLarge(int[] rising, int[] bounds)
    {
        var blamed =
            rising.Length > 0
                ? rising
                : part.Species.OrderByDescending(species => bounds[species]).Take(MostSpeciesNamed);
        var reached = blamed.Select(species => Invariant($"{network.Species[species].Name} up to {bounds[species]}"));
        string cause =
            rising.Length > 0
                ? "it explodes, or its counts are too large"
                : "all below its starting counts, or a \"max\", count as states";
        return Invariant($"the network needs more than the limit of {StateSpace.MostStates:n0} states, ")
            + $"with {string.Join(" and ", reached)}: {cause}";
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// The recurrent states of a <see cref="StateSpace"/> with their stationary law, and what its bounds cost.
/// </summary>
internal sealed class CutNetwork
{
    /// <summary>A state beyond the cut is taken to matter so many times more than those at it.</summary>
    private const double StakeSafety = 3;

    /// <summary>The tail's decay is measured between the last two of so many parts of a count's range.</summary>
    private const int TailParts = 4;

    private readonly bool[] isRecurrent;
    private readonly int[] bounds;

    /// <summary>The law over all states of the space.</summary>
    private readonly double[] law;

    public CutNetwork(
        StateSpace space,
        SparseChain<Real> chain,
        bool[] isRecurrent,
        int[] bounds,
        CancellationToken stop
    )
    {
        Space = space;
        this.isRecurrent = isRecurrent;
        this.bounds = [.. bounds];
        States = [.. Enumerable.Range(0, isRecurrent.Length).Where(state => isRecurrent[state])];
        Reactions = Array.ConvertAll(chain.MovesWithin(isRecurrent), i =>
            space.Part.Reactions[space.Firings[i].Reaction]
        );
        Stationary = new(chain.Restrict(isRecurrent), stop);
        law = new double[isRecurrent.Length];
        for (int i = 0; i < States.Length; i++)
        {
            law[States[i]] = Stationary.Law[i].Value;
        }
    }

    public StateSpace Space { get; }

    /// <summary>The recurrent states, by their numbers in the space.</summary>
    public int[] States { get; }

    /// <summary>The chain on those, with none of its moves seen.</summary>
    public StationaryChain<Real> Stationary { get; }

    /// <summary>The reaction of each of its moves.</summary>
    public Reaction[] Reactions { get; }

    /// <summary>
    /// The species of which anything may lie beyond their bounds, however thin their tails are there.
    /// </summary>
    public int[] Untrusted { get; set; } = [];

    /// <summary>The species whose bounds block a reaction somewhere.</summary>
    public IEnumerable<int> CutSpecies => Space.Blocked.Select(states => states.Key);

    /// <summary>The same chain, with the derivatives that the parameters carry.</summary>
    public StationaryChain<T> At<T>(ReadOnlySpan<T> parameters, CancellationToken stop)
        where T : unmanaged, IScalar<T> =>
        Stationary as StationaryChain<T> ?? new(Space.ChainAt(parameters).Restrict(isRecurrent), stop);

    public double MeanCount(int species) => States.Sum(state => law[state] * Space.CountOf(species, state));

    /// <summary>Species outside the space count as 0.</summary>
    public double MeanPropensity(Reaction reaction, double[] parameters)
    {
        var slots = Space.NewSlots(Real.OverReadOnly(parameters));
        double mean = 0;
        foreach (int state in States)
        {
            Space.Part.WriteCounts(Space.Counts[state], slots);
            mean += law[state] * reaction.Propensity.Evaluate<Real>(slots).Value;
        }

        return mean;
    }

    /// <summary>
    /// The probability that would lie at and beyond a species' bound. The tail is continued at the rate at which it has
    /// fallen so far, which is too slowly for a Poisson law and right for a geometric one.
    /// </summary>
    public double ShareBeyond(int species)
    {
        if (Untrusted.Contains(species))
        {
            return 1;
        }

        double atBound = Space.Blocked[species].Sum(state => law[state]);
        int largestStep = Space.Part.Reactions.Max(reaction => reaction.Change[species]);
        int width = Math.Max(largestStep, bounds[species] / TailParts);
        double last = ShareBetween(bounds[species] - width, bounds[species]);
        double before = ShareBetween(bounds[species] - (2 * width), bounds[species] - width);
        if (atBound == 0 || before <= last)
        {
            return atBound == 0 ? 0 : 1;
        }

        double fallPerStep = Math.Log(before / last) * largestStep / width;
        return Math.Min(atBound * (1 + (1 / fallPerStep)), 1);

        double ShareBetween(int above, int upTo) =>
            States
                .Where(state => Space.CountOf(species, state) is var count && count > above && count <= upTo)
                .Sum(state => law[state]);
    }

    /// <summary>What the cut may change a stationary mean by.</summary>
    /// <param name="stakes">How large the averaged quantity can be in each recurrent state.</param>
    public double ErrorOfCut(double[] stakes)
    {
        double usual = Stationary.Mean(Real.OverReadOnly(stakes)).Value;
        double error = 0;
        foreach (int species in CutSpecies)
        {
            int[] atBound = [.. Space.Blocked[species].Where(state => law[state] > 0)];
            double weighted = atBound.Sum(state => law[state] * stakes[Array.BinarySearch(States, state)]);
            double stakeAtBound = atBound.Length == 0 ? 0 : weighted / atBound.Sum(state => law[state]);

            // What wakes beyond an untrusted bound may have no stake at all within it.
            double stake =
                Untrusted.Contains(species) && usual + stakeAtBound == 0
                    ? double.PositiveInfinity
                    : usual + stakeAtBound;
            error += StakeSafety * ShareBeyond(species) * stake;
        }

        return error;
    }

    /// <summary>Why the cut costs too much, as the end of a sentence.</summary>
    public string Complaint()
    {
        int worst = CutSpecies.MaxBy(ShareBeyond);
        var species = Space.Network.Species[worst];
        string advice = species.Max is null ? "" : "; raise its \"max\", or leave that out";
        return Invariant($"did not reach the tolerance, since {species.Name} is cut off at {bounds[worst]}{advice}");
    }
}

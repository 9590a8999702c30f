namespace AcidSweep.Counting;

/// <summary>A reaction that can fire in a state.</summary>
/// <param name="From">The state.</param>
/// <param name="To">The state that it leads to.</param>
/// <param name="Reaction">Its position in the subnetwork.</param>
internal readonly record struct Firing(int From, int To, int Reaction);

/// <summary>
/// The counts that a subnetwork can reach from its start, up to a bound for each species. A reaction that would pass a
/// bound is blocked. The states are in lexicographic order, so that a reaction is nearly one diagonal of a matrix.
/// </summary>
internal sealed class StateSpace
{
    public const int MostStates = 20_000;

    private StateSpace(Network network, Subnetwork part, Exploration exploration)
    {
        Network = network;
        Part = part;
        var found = exploration.States;
        int[] order = [.. Enumerable.Range(0, found.Count)];
        Array.Sort(order, (a, b) => found[a].AsSpan().SequenceCompareTo(found[b]));
        var numbers = new int[order.Length];
        for (int state = 0; state < order.Length; state++)
        {
            numbers[order[state]] = state;
        }

        Counts = Array.ConvertAll(order, position => found[position]);
        Firings =
        [
            .. exploration.Firings.Select(firing => new Firing(
                numbers[firing.From],
                numbers[firing.To],
                firing.Reaction
            )),
        ];
        Blocked = exploration.Blocked.ToLookup(pair => pair.Species, pair => numbers[pair.State]);
    }

    public Network Network { get; }

    public Subnetwork Part { get; }

    /// <summary>For each state, the counts of the subnetwork's species.</summary>
    public int[][] Counts { get; }

    public Firing[] Firings { get; }

    /// <summary>By species of the network, the states in which its bound blocks a reaction.</summary>
    public ILookup<int, int> Blocked { get; }

    /// <summary>Explores it, given a bound for every species of the network. It is null if it is too large.</summary>
    /// <exception cref="UndefinedProcessException">A reaction is impossible.</exception>
    public static StateSpace? Explore(Network network, Subnetwork part, double[] parameters, int[] bounds)
    {
        var exploration = new Exploration(network, part, parameters, bounds, MostStates);
        return exploration.States.Count > MostStates ? null : new(network, part, exploration);
    }

    public int CountOf(int species, int state) => Counts[state][Array.IndexOf(Part.Species, species)];

    /// <summary>What the propensities read, with room for the counts.</summary>
    public T[] NewSlots<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IScalar<T> => [.. new T[Network.Species.Length], .. values];

    /// <summary>The chain of <see cref="Firings"/>, with none of them seen.</summary>
    public SparseChain<T> ChainAt<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IScalar<T>
    {
        T[] slots = NewSlots(values);
        var rates = new T[Firings.Length];
        for (int i = 0; i < rates.Length; i++)
        {
            Part.WriteCounts(Counts[Firings[i].From], slots);
            rates[i] = Part.Reactions[Firings[i].Reaction].Propensity.Evaluate<T>(slots);
        }

        return new(Counts.Length, Array.ConvertAll(Firings, firing => new Move(firing.From, firing.To)), rates);
    }

    /// <summary>
    /// Zero, without a derivative in the directions in which a propensity leaves 0 in one of some states. That would
    /// change the states or what can be seen in them, which no solver has looked at.
    /// </summary>
    public T Singularities<T>(ReadOnlySpan<T> values, int[] states)
        where T : unmanaged, IScalar<T>
    {
        T zero = 0.0;
        T[] slots = NewSlots(values);
        foreach (var reaction in T.Order > 0 ? Part.Reactions : [])
        {
            T[] propensities = Array.ConvertAll(states, state => PropensityAt(state, reaction));
            double rounding = Exploration.RoundingShare * propensities.Max(propensity => propensity.Value);
            foreach (
                T propensity in propensities.Where(
                    (propensity, i) => IsZero(propensity.Value, rounding, states[i], reaction)
                )
            )
            {
                zero = Elementary.Singular(zero, propensity);
            }
        }

        return zero;

        T PropensityAt(int state, Reaction reaction)
        {
            Part.WriteCounts(Counts[state], slots);
            return reaction.Propensity.Evaluate<T>(slots);
        }

        // A cap that misses 0 by rounding is negative one step on. A rate that is merely tiny is not.
        bool IsZero(double propensity, double rounding, int state, Reaction reaction)
        {
            if (propensity <= 0 || propensity > rounding)
            {
                return propensity <= 0;
            }

            Part.WriteCounts([.. Counts[state].Select((count, i) => count + reaction.Change[Part.Species[i]])], slots);
            return reaction.Propensity.Evaluate<T>(slots).Value < 0;
        }
    }
}

/// <summary>Compares states by their counts.</summary>
internal sealed class SameCounts : IEqualityComparer<int[]>
{
    public static SameCounts Comparer { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] counts)
    {
        HashCode hash = default;
        foreach (int count in counts)
        {
            hash.Add(count);
        }

        return hash.ToHashCode();
    }
}

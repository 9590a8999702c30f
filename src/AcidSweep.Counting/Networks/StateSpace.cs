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

    private readonly double[] parameters;

    /// <summary>Explores it, given a bound for every species of the network.</summary>
    /// <exception cref="UndefinedProcessException">It is too large, or a reaction is impossible.</exception>
    public StateSpace(Network network, Subnetwork part, double[] parameters, int[] bounds, Func<string> whyLarge)
    {
        Network = network;
        Part = part;
        this.parameters = parameters;
        var (found, firings, blocked) = Explore(bounds, whyLarge);
        int[] order = [.. Enumerable.Range(0, found.Count)];
        Array.Sort(order, (a, b) => found[a].AsSpan().SequenceCompareTo(found[b]));
        var numbers = new int[order.Length];
        for (int state = 0; state < order.Length; state++)
        {
            numbers[order[state]] = state;
        }

        Counts = Array.ConvertAll(order, position => found[position]);
        Firings = [.. firings.Select(firing => new Firing(numbers[firing.From], numbers[firing.To], firing.Reaction))];
        Blocked = blocked.Distinct().ToLookup(pair => pair.Species, pair => numbers[pair.State]);
    }

    public Network Network { get; }

    public Subnetwork Part { get; }

    /// <summary>For each state, the counts of the subnetwork's species.</summary>
    public int[][] Counts { get; }

    public Firing[] Firings { get; }

    /// <summary>By species of the network, the states in which its bound blocks a reaction.</summary>
    public ILookup<int, int> Blocked { get; }

    public int CountOf(int species, int state) => Counts[state][Array.IndexOf(Part.Species, species)];

    /// <summary>What the propensities read, with room for the counts.</summary>
    public T[] NewSlots<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IScalar<T> => [.. new T[Network.Species.Length], .. values];

    public void WriteCounts<T>(int[] counts, T[] slots)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < counts.Length; i++)
        {
            slots[Part.Species[i]] = counts[i];
        }
    }

    /// <summary>The chain of <see cref="Firings"/>, with none of them seen.</summary>
    public SparseChain<T> ChainAt<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IScalar<T>
    {
        T[] slots = NewSlots(values);
        var rates = new T[Firings.Length];
        for (int i = 0; i < rates.Length; i++)
        {
            WriteCounts(Counts[Firings[i].From], slots);
            rates[i] = Part.Reactions[Firings[i].Reaction].Propensity.Evaluate<T>(slots);
        }

        return new(Counts.Length, Array.ConvertAll(Firings, firing => new Move(firing.From, firing.To)), rates);
    }

    /// <summary>
    /// Zero, without a derivative in the directions in which a propensity leaves 0 in one of some states. That would
    /// change the states or what can be seen in them, which no solver has looked at.
    /// </summary>
    public T Singularities<T>(ReadOnlySpan<T> values, IEnumerable<int> states)
        where T : unmanaged, IScalar<T>
    {
        T zero = 0.0;
        T[] slots = NewSlots(values);
        foreach (int state in T.Order > 0 ? states : [])
        {
            WriteCounts(Counts[state], slots);
            foreach (var reaction in Part.Reactions)
            {
                T propensity = reaction.Propensity.Evaluate<T>(slots);
                zero = propensity.Value == 0 ? Elementary.Singular(zero, propensity) : zero;
            }
        }

        return zero;
    }

    /// <summary>A state, as in "G = 1, M = 3".</summary>
    public string Describe(int[] counts) =>
        string.Join(", ", counts.Select((count, i) => Invariant($"{Network.Species[Part.Species[i]].Name} = {count}")));

    private (List<int[]> States, List<Firing> Firings, List<(int Species, int State)> Blocked) Explore(
        int[] bounds,
        Func<string> whyLarge
    )
    {
        List<int[]> found = [Array.ConvertAll(Part.Species, species => Network.Species[species].Start)];
        Dictionary<int[], int> numbers = new(SameCounts.Comparer) { [found[0]] = 0 };
        List<Firing> firings = [];
        List<(int Species, int State)> blocked = [];
        var slots = NewSlots(Real.OverReadOnly(parameters));
        for (int state = 0; state < found.Count; state++)
        {
            WriteCounts(found[state], slots);
            for (int reaction = 0; reaction < Part.Reactions.Length; reaction++)
            {
                if (After(Part.Reactions[reaction], found[state], slots) is not { } next)
                {
                    continue;
                }

                int blockedBefore = blocked.Count;
                for (int i = 0; i < next.Length; i++)
                {
                    if (next[i] > bounds[Part.Species[i]])
                    {
                        blocked.Add((Part.Species[i], state));
                    }
                }

                if (blocked.Count > blockedBefore)
                {
                    continue;
                }

                if (numbers.TryAdd(next, found.Count))
                {
                    found.Add(next);
                }

                firings.Add(new(state, numbers[next], reaction));
            }

            if (found.Count > MostStates)
            {
                throw new UndefinedProcessException(
                    Invariant($"the network needs more than the limit of {MostStates:n0} states{whyLarge()}")
                );
            }
        }

        return (found, firings, blocked);
    }

    /// <summary>The counts after a reaction, or null if it cannot fire.</summary>
    private int[]? After(Reaction reaction, int[] counts, Real[] slots)
    {
        double propensity = reaction.Propensity.Evaluate<Real>(slots).Value;
        if (!Domain.NonNegative.Contains(propensity))
        {
            throw Impossible(
                reaction,
                counts,
                Invariant($"has the propensity {propensity}, which must be finite and at least 0")
            );
        }

        if (propensity == 0)
        {
            return null;
        }

        var next = new int[counts.Length];
        for (int i = 0; i < next.Length; i++)
        {
            next[i] = counts[i] + reaction.Change[Part.Species[i]];
            if (next[i] < 0)
            {
                string name = Network.Species[Part.Species[i]].Name;
                throw Impossible(
                    reaction,
                    counts,
                    $"would make {name} negative; its whole propensity stands after the colon, and must be 0 there"
                );
            }
        }

        return next;
    }

    private UndefinedProcessException Impossible(Reaction reaction, int[] counts, string fault) =>
        new($"{(counts.Length > 0 ? $"at {Describe(counts)}, " : "")}the reaction \"{reaction.Name}\" {fault}");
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

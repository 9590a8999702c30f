namespace AcidSweep.Counting;

/// <summary>A breadth-first search for the counts that a subnetwork can reach within some bounds.</summary>
internal sealed class Exploration
{
    /// <summary>A cap such as 0.3 − 0.1·n misses 0 by this share of its largest value.</summary>
    public const double RoundingShare = 16 * Accuracy.Epsilon;

    private readonly Network network;
    private readonly Subnetwork part;
    private readonly int[] bounds;
    private readonly Real[] slots;
    private readonly Dictionary<int[], int> numbers = new(SameCounts.Comparer);

    /// <summary>For each reaction, its largest propensity so far.</summary>
    private readonly double[] largest;

    /// <summary>Searches until it has found all states, or more than so many.</summary>
    /// <exception cref="UndefinedProcessException">A reaction is impossible.</exception>
    public Exploration(Network network, Subnetwork part, double[] parameters, int[] bounds, int mostStates)
    {
        this.network = network;
        this.part = part;
        this.bounds = bounds;
        slots = [.. new Real[network.Species.Length], .. Real.Over(parameters)];
        largest = new double[part.Reactions.Length];
        NumberOf(Array.ConvertAll(part.Species, species => network.Species[species].Start));
        for (int state = 0; state < States.Count && States.Count <= mostStates; state++)
        {
            for (int reaction = 0; reaction < part.Reactions.Length; reaction++)
            {
                TryToFire(state, reaction);
            }
        }
    }

    /// <summary>The counts of the subnetwork's species, in the order found.</summary>
    public List<int[]> States { get; } = [];

    public List<Firing> Firings { get; } = [];

    /// <summary>Where the bound of a species of the network blocks a reaction.</summary>
    public HashSet<(int Species, int State)> Blocked { get; } = [];

    private int NumberOf(int[] counts)
    {
        if (numbers.TryAdd(counts, States.Count))
        {
            States.Add(counts);
        }

        return numbers[counts];
    }

    private void TryToFire(int state, int position)
    {
        var reaction = part.Reactions[position];
        int[] counts = States[state];
        double propensity = PropensityAt(reaction, counts);
        if (propensity == 0)
        {
            return;
        }

        int[] next = [.. counts.Select((count, i) => count + reaction.Change[part.Species[i]])];
        bool isTiny = Math.Abs(propensity) <= RoundingShare * largest[position];
        if (isTiny && (propensity < 0 || PropensityAt(reaction, next) < 0))
        {
            return;
        }

        Check(reaction, propensity, counts, next);
        largest[position] = Math.Max(largest[position], propensity);
        bool isBlocked = false;
        for (int i = 0; i < next.Length; i++)
        {
            if (next[i] > bounds[part.Species[i]])
            {
                Blocked.Add((part.Species[i], state));
                isBlocked = true;
            }
        }

        if (!isBlocked)
        {
            Firings.Add(new(state, NumberOf(next), position));
        }
    }

    private double PropensityAt(Reaction reaction, int[] counts)
    {
        part.WriteCounts(counts, slots);
        return reaction.Propensity.Evaluate<Real>(slots).Value;
    }

    private void Check(Reaction reaction, double propensity, int[] counts, int[] next)
    {
        int negative = Array.FindIndex(next, count => count < 0);
        bool isRate = Domain.NonNegative.Contains(propensity);
        if (isRate && negative < 0)
        {
            return;
        }

        string where = counts.Length > 0 ? $"at {network.Describe(part, counts)}, " : "";
        string fault = isRate
            ? $"would make {network.Species[part.Species[negative]].Name} negative; "
                + "its whole propensity stands after the colon, and must be 0 there"
            : Invariant($"has the propensity {propensity}, which must be finite and at least 0");
        throw new UndefinedProcessException($"{where}the reaction \"{reaction.Name}\" {fault}");
    }
}

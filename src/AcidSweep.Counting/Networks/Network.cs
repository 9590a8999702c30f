namespace AcidSweep.Counting;

/// <summary>The part that a species plays.</summary>
[Flags]
internal enum Side
{
    Hidden = 0,
    Input = 1,
    Output = 2,
    Both = Input | Output,
}

/// <summary>A species, with its starting count and any cut-off that the study sets.</summary>
internal sealed record NetworkSpecies(string Name, Side Side, int Start, int? Max);

/// <summary>A reaction.</summary>
/// <param name="Name">Its text before the colon.</param>
/// <param name="Change">What it adds to the count of each species.</param>
/// <param name="Propensity">Its rate.</param>
/// <param name="Reads">The species that this depends on.</param>
internal sealed record Reaction(string Name, int[] Change, Expression Propensity, int[] Reads)
{
    public IEnumerable<int> Changed => Enumerable.Range(0, Change.Length).Where(species => Change[species] != 0);
}

/// <summary>Some species, with all reactions that matter to them. Their counts are a Markov chain.</summary>
internal sealed record Subnetwork(int[] Species, Reaction[] Reactions)
{
    /// <summary>Puts the counts of its species where the propensities read them.</summary>
    public void WriteCounts<T>(int[] counts, T[] slots)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < counts.Length; i++)
        {
            slots[Species[i]] = counts[i];
        }
    }
}

/// <summary>A reaction network, and what follows from its wiring alone.</summary>
internal sealed class Network
{
    public Network(NetworkSpecies[] species, Reaction[] reactions)
    {
        Species = species;
        string[] names = Array.ConvertAll(species, each => each.Name);
        string[] slots = [.. names.Union(reactions.SelectMany(reaction => reaction.Propensity.Names))];
        Parameters = Array.ConvertAll(slots[names.Length..], name => new Parameter(name, Domain.Any));
        Reactions = Array.ConvertAll(reactions, reaction =>
            reaction with
            {
                Propensity = reaction.Propensity.Bind(name => Array.IndexOf(slots, name)),
            }
        );
        Channel = FindChannel();
    }

    public NetworkSpecies[] Species { get; }

    /// <summary>Their propensities read the counts of all species, and then the parameters.</summary>
    public Reaction[] Reactions { get; }

    public Parameter[] Parameters { get; }

    /// <summary>All that the information rate depends on.</summary>
    public Subnetwork Channel { get; }

    public bool IsOn(int species, Side side) => (Species[species].Side & side) != 0;

    public bool Changes(Reaction reaction, Side side) => reaction.Changed.Any(species => IsOn(species, side));

    /// <summary>What an observer of one side, or of both, sees of a reaction. It is empty if that is nothing.</summary>
    public string KindOf(Reaction reaction, Side seen) =>
        string.Join(
            ' ',
            reaction.Changed.Where(each => IsOn(each, seen)).Select(each => (each, reaction.Change[each]))
        );

    /// <summary>A state of a subnetwork, as in "G = 1, M = 3".</summary>
    public string Describe(Subnetwork part, int[] counts) =>
        string.Join(", ", counts.Select((count, i) => Invariant($"{Species[part.Species[i]].Name} = {count}")));

    /// <summary>Whether a species only counts events: it never falls, and nothing depends on it.</summary>
    public bool IsCounter(int species) =>
        Reactions.Any(reaction => reaction.Change[species] > 0)
        && !Reactions.Any(reaction => reaction.Change[species] < 0 || reaction.Reads.Contains(species));

    /// <summary>Some species with all that they depend on.</summary>
    public Subnetwork Upstream(IEnumerable<int> species)
    {
        HashSet<int> needed = [.. species];
        Reaction[] reactions = Grow([], (reaction, _) => reaction.Changed.Any(needed.Contains), needed);
        return new([.. needed.Order()], reactions);
    }

    /// <summary>
    /// Whether the path of the other side can help to predict the events of one. It cannot unless it is touched by one
    /// of their reactions, or by one that is linked with those through hidden species.
    /// </summary>
    public bool IsInformedByOther(Side side)
    {
        HashSet<Reaction> linked = [.. Channel.Reactions.Where(reaction => Changes(reaction, side))];
        int before;
        do
        {
            before = linked.Count;
            HashSet<int> hidden = [.. linked.SelectMany(Touched).Where(species => !IsOn(species, Side.Both))];
            linked.UnionWith(Channel.Reactions.Where(reaction => Touched(reaction).Any(hidden.Contains)));
        } while (linked.Count > before);

        return linked.SelectMany(Touched).Any(species => IsOn(species, Side.Both ^ side));

        static IEnumerable<int> Touched(Reaction reaction) => reaction.Changed.Concat(reaction.Reads);
    }

    /// <summary>
    /// A seen reaction whose rate depends on its own side alone, such as an output's decay, tells nothing. It is left
    /// out, and its species with it, unless it changes one that is needed or looks like a reaction that does tell.
    /// </summary>
    private Subnetwork FindChannel()
    {
        HashSet<int> needed = [];
        var telling = Reactions.Where(reaction => Tells(reaction, Side.Input) || Tells(reaction, Side.Output));
        Reaction[] reactions = Grow([.. telling], Matters, needed);
        return new([.. needed.Order()], reactions);

        bool Tells(Reaction reaction, Side side) =>
            Changes(reaction, side) && !reaction.Reads.All(species => IsOn(species, side));

        bool Matters(Reaction reaction, HashSet<Reaction> kept) =>
            reaction.Changed.Any(needed.Contains)
            || (
                KindOf(reaction, Side.Both) is { Length: > 0 } kind
                && kept.Any(other => KindOf(other, Side.Both) == kind)
            );
    }

    /// <summary>Adds the reactions that matter, and the species that they read, until there are no more.</summary>
    private Reaction[] Grow(
        HashSet<Reaction> kept,
        Func<Reaction, HashSet<Reaction>, bool> matters,
        HashSet<int> needed
    )
    {
        int before;
        do
        {
            before = kept.Count;
            needed.UnionWith(kept.SelectMany(reaction => reaction.Reads));
            kept.UnionWith(Array.FindAll(Reactions, reaction => matters(reaction, kept)));
        } while (kept.Count > before);

        return Array.FindAll(Reactions, kept.Contains);
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// A network as one who sees one side of it, or both, has it: a reaction is seen if it changes a seen species, and its
/// kind is that change. The states are sorted by the seen counts, so that a posterior lives on one run of them.
/// </summary>
internal sealed class Observer
{
    /// <summary>Rates that differ by less than this share differ by the order of a sum.</summary>
    private const double SameRateShare = 8 * Accuracy.Epsilon;

    private readonly Network network;

    /// <summary>For each of its states, the number in the cut network's chain.</summary>
    private readonly int[] order;
    private readonly Move[] moves;

    /// <summary>One reaction of each kind.</summary>
    private readonly List<Reaction> examples = [];

    public Observer(CutNetwork cut, Side seen)
    {
        network = cut.Space.Network;
        int[] seenSpecies = Array.FindAll(cut.Space.Part.Species, species => network.IsOn(species, seen));
        var known = Array.ConvertAll(cut.States, state =>
            Array.ConvertAll(seenSpecies, species => cut.Space.CountOf(species, state))
        );
        var byCounts = Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        order = [.. Enumerable.Range(0, known.Length).OrderBy(state => known[state], byCounts)];
        var numbers = new int[order.Length];
        Labels = new int[order.Length];
        for (int state = 1; state < order.Length; state++)
        {
            numbers[order[state]] = state;
            bool isNew = !SameCounts.Comparer.Equals(known[order[state]], known[order[state - 1]]);
            Labels[state] = Labels[state - 1] + (isNew ? 1 : 0);
        }

        var kinds = cut.Reactions.Distinct().ToDictionary(reaction => reaction, reaction => NumberKind(reaction, seen));
        moves =
        [
            .. cut.Stationary.Chain.Moves.Select(
                (move, i) => new Move(numbers[move.From], numbers[move.To], kinds[cut.Reactions[i]])
            ),
        ];
    }

    /// <summary>For each state, a number for its seen counts.</summary>
    public int[] Labels { get; }

    public StationaryChain<T> View<T>(StationaryChain<T> stationary)
        where T : unmanaged, IScalar<T> =>
        new(stationary.Chain with { Moves = moves }, Array.ConvertAll(order, state => stationary.Law[state]));

    /// <summary>
    /// Whether each kind changes one side, at a rate that the seen counts leave open. There is nothing to learn of the
    /// others.
    /// </summary>
    public bool[] UncertainKinds(SparseChain<Real> view, Side side)
    {
        return [.. examples.Select((example, kind) => network.Changes(example, side) && IsUncertain(kind))];

        bool IsUncertain(int kind)
        {
            double[] rates = Elementary.Values<Real>(view.RatesOut(move => move.Kind == kind));
            return Enumerable
                .Range(1, rates.Length - 1)
                .Any(state =>
                    Labels[state] == Labels[state - 1]
                    && Math.Abs(rates[state] - rates[state - 1]) > SameRateShare * rates[state]
                );
        }
    }

    private int NumberKind(Reaction reaction, Side seen)
    {
        string kind = network.KindOf(reaction, seen);
        if (kind.Length == 0)
        {
            return Move.Unseen;
        }

        if (!examples.Exists(example => network.KindOf(example, seen) == kind))
        {
            examples.Add(reaction);
        }

        return examples.FindIndex(example => network.KindOf(example, seen) == kind);
    }
}

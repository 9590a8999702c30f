namespace AcidSweep.Counting;

/// <summary>A way for a chain to move. An event that changes nothing is a move from a state to itself.</summary>
/// <param name="From">The state that it leaves.</param>
/// <param name="To">The state that it enters.</param>
/// <param name="Kind">The kind of event as which it is seen, from 0; or <see cref="Unseen"/>.</param>
internal readonly record struct Move(int From, int To, int Kind = Move.Unseen)
{
    public const int Unseen = -1;

    public bool IsSeen => Kind != Unseen;
}

/// <summary>
/// A Markov chain some of whose moves are seen, as a list of moves: a marked Markovian arrival process. In matrices,
/// D₀ has the unseen moves and minus each state's total rate on its diagonal, and Dₖ has the moves of kind k.
/// </summary>
/// <param name="Size">The number of states.</param>
/// <param name="Moves">The moves, in any order. Several may join the same states.</param>
/// <param name="Rates">Their rates. One of 0 may be there for the sake of its derivatives.</param>
internal sealed record SparseChain<T>(int Size, Move[] Moves, T[] Rates)
    where T : unmanaged, IScalar<T>
{
    /// <summary>How many kinds of event there are. It is 1 even if there is no event.</summary>
    public int Kinds
    {
        get
        {
            int kinds = 1;
            foreach (var move in Moves)
            {
                kinds = Math.Max(kinds, move.Kind + 1);
            }

            return kinds;
        }
    }

    public SparseChain<Real> WithoutDerivatives() => new(Size, Moves, Real.Over(Elementary.Values<T>(Rates)).ToArray());

    /// <summary>The rate of events in each state.</summary>
    public T[] Intensities() => RatesOut(move => move.IsSeen);

    /// <summary>For each state, the total rate of some of its moves.</summary>
    public T[] RatesOut(Func<Move, bool> counts)
    {
        var sums = new T[Size];
        for (int i = 0; i < Moves.Length; i++)
        {
            if (counts(Moves[i]))
            {
                sums[Moves[i].From] += Rates[i];
            }
        }

        return sums;
    }

    /// <summary>The entries of Dₖ.</summary>
    public MatrixEntry<T>[] EntriesOfKind(int kind)
    {
        List<MatrixEntry<T>> entries = [];
        for (int i = 0; i < Moves.Length; i++)
        {
            if (Moves[i].Kind == kind)
            {
                entries.Add(new(Moves[i].From, Moves[i].To, Rates[i]));
            }
        }

        return [.. entries];
    }

    /// <summary>The positions of the moves between the marked states.</summary>
    public int[] MovesWithin(bool[] kept) =>
        [.. Enumerable.Range(0, Moves.Length).Where(i => kept[Moves[i].From] && kept[Moves[i].To])];

    /// <summary>The chain on the marked states, with the <see cref="MovesWithin"/> them.</summary>
    public SparseChain<T> Restrict(bool[] kept)
    {
        if (!kept.AsSpan().Contains(false))
        {
            return this;
        }

        var numbers = new int[Size];
        int count = 0;
        for (int state = 0; state < Size; state++)
        {
            numbers[state] = count;
            count += kept[state] ? 1 : 0;
        }

        int[] within = MovesWithin(kept);
        var moves = Array.ConvertAll(within, i => new Move(
            numbers[Moves[i].From],
            numbers[Moves[i].To],
            Moves[i].Kind
        ));
        return new(count, moves, Array.ConvertAll(within, i => Rates[i]));
    }

    /// <summary>The same chain with its time running backwards, given its stationary law.</summary>
    public SparseChain<T> Reversed(double[] law)
    {
        var moves = new Move[Moves.Length];
        var rates = new T[Moves.Length];
        for (int i = 0; i < moves.Length; i++)
        {
            var (from, to, kind) = Moves[i];
            moves[i] = new(to, from, kind);
            rates[i] = law[from] / law[to] * Rates[i];
        }

        return new(Size, moves, rates);
    }

    /// <summary>The moves that lead somewhere, as pairs of states.</summary>
    public List<(int From, int To)> Arrows()
    {
        List<(int From, int To)> arrows = [];
        for (int i = 0; i < Moves.Length; i++)
        {
            if (Rates[i].Value > 0 && Moves[i].From != Moves[i].To)
            {
                arrows.Add((Moves[i].From, Moves[i].To));
            }
        }

        return arrows;
    }
}

namespace AcidSweep.Counting;

/// <summary>The moves out of each state, for the direct method of Gillespie (1977).</summary>
internal sealed class MoveTable
{
    /// <summary>For each state, where its moves begin; and then their number.</summary>
    private readonly int[] firstMove;
    private readonly int[] positions;
    private readonly double[] rates;
    private readonly double[] totals;

    public MoveTable(SparseChain<Real> chain)
    {
        var possible = Enumerable.Range(0, chain.Moves.Length).Where(i => chain.Rates[i].Value > 0);
        positions = [.. possible.OrderBy(i => chain.Moves[i].From)];
        rates = Array.ConvertAll(positions, i => chain.Rates[i].Value);
        totals = Elementary.Values<Real>(chain.RatesOut(_ => true));
        firstMove = new int[chain.Size + 1];
        foreach (int i in positions)
        {
            firstMove[chain.Moves[i].From + 1]++;
        }

        for (int state = 0; state < chain.Size; state++)
        {
            firstMove[state + 1] += firstMove[state];
        }
    }

    /// <summary>
    /// The position at which the running sum of some weights passes a level. Rounding may leave the whole sum just
    /// below it, and the last positive weight is then taken.
    /// </summary>
    public static int Pick(ReadOnlySpan<double> weights, double level)
    {
        for (int position = 0; position < weights.Length; position++)
        {
            if (level < weights[position])
            {
                return position;
            }

            level -= weights[position];
        }

        return weights.LastIndexOfAnyExcept(0);
    }

    public double TotalRate(int state) => totals[state];

    /// <summary>The position among the chain's moves of the next one from a state.</summary>
    public int DrawMove(int state, RandomStream random)
    {
        var own = rates.AsSpan(firstMove[state]..firstMove[state + 1]);
        return positions[firstMove[state] + Pick(own, totals[state] * random.Uniform())];
    }
}

namespace AcidSweep.Counting;

/// <summary>
/// exp(D₀t) by uniformization (Jensen, 1953). At each tick of a Poisson clock the chain moves unseen, has an event or
/// stays, and P = I + D₀/rate holds the chances of the first and the last. The series Σ ticksᵏPᵏ/k! has no negative
/// term, so it keeps small probabilities, and each term costs one sparse product.
/// </summary>
internal sealed class SilentSeries<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>The series leaves out the factor e^(−ticks), and must not overflow without it.</summary>
    public const double MostTicks = 512;

    private readonly MatrixEntry<T>[] entries;

    /// <summary>The same matrix, for plain values and enough states to fill a vector.</summary>
    private readonly SlicedMatrix? sliced;
    private readonly T[] sum = [];
    private readonly T[] product = [];

    /// <summary>Sets it up for a clock that is at least as fast as any state's total rate.</summary>
    public SilentSeries(SparseChain<T> chain, double clockRate)
    {
        double tick = 1 / clockRate;
        List<MatrixEntry<T>> all = [];
        T[] totals = chain.RatesOut(_ => true);
        for (int state = 0; state < chain.Size; state++)
        {
            all.Add(new(state, state, 1.0 - (tick * totals[state])));
        }

        for (int i = 0; i < chain.Moves.Length; i++)
        {
            if (!chain.Moves[i].IsSeen)
            {
                all.Add(new(chain.Moves[i].From, chain.Moves[i].To, tick * chain.Rates[i]));
            }
        }

        entries = [.. all];
        if (entries is MatrixEntry<Real>[] plain && chain.Size >= Lanes.Count)
        {
            sliced = new(chain.Size, plain);
        }
        else
        {
            sum = new T[chain.Size];
            product = new T[chain.Size];
        }
    }

    /// <summary>The entries of P.</summary>
    public int Entries => entries.Length;

    /// <summary>The multiplications of one term.</summary>
    public int WorkPerTerm => sliced?.Diagonals ?? entries.Length;

    /// <summary>The last power that matters: the term after it is at most so large beside the first.</summary>
    public static int HighestPower(double ticks, double negligible)
    {
        int power = 0;
        for (double bound = ticks; bound > negligible || power + 1 < ticks; bound *= ticks / (power + 1))
        {
            power++;
        }

        return power;
    }

    /// <summary>Multiplies a row vector, which is 0 outside its support and stays so, by the series.</summary>
    public void Apply(Span<T> vector, (int Start, int End) support, double ticks, int highestPower)
    {
        if (sliced is not null)
        {
            sliced.ApplyExponential(Elementary.Parts(vector), support, ticks, highestPower);
            return;
        }

        // Horner's rule.
        vector.CopyTo(sum);
        for (int power = highestPower; power > 0; power--)
        {
            foreach (ref readonly var entry in entries.AsSpan())
            {
                product[entry.Column] = T.MultiplyAdd(sum[entry.Row], entry.Value, product[entry.Column]);
            }

            double scale = ticks / power;
            for (int state = 0; state < vector.Length; state++)
            {
                sum[state] = vector[state] + (scale * product[state]);
                product[state] = 0.0;
            }
        }

        sum.CopyTo(vector);
    }
}

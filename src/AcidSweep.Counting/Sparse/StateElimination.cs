using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The elimination of Grassmann, Taksar and Heyman (1985) for a sparse irreducible chain. It removes the states from
/// the last down, each time rerouting the paths through the one removed. It never subtracts, so even the smallest
/// probability keeps its digits. Only the envelope is stored: each state's links back to its earliest neighbour.
/// </summary>
internal sealed class StateElimination<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>Bounds its memory, and with that its time.</summary>
    private const long MostBytes = 512 << 20;

    /// <summary>The weights of a law that is being built up are kept within this factor of 1.</summary>
    private const double WeightRange = 1e100;

    /// <summary>The states, by their position in the order of elimination. All below counts positions.</summary>
    private readonly int[] states;

    /// <summary>For each position, the earliest one that it is linked with.</summary>
    private readonly int[] earliest;

    /// <summary>For each position, the rates to those from its earliest up to it.</summary>
    private readonly T[][] down;

    /// <summary>The rates back from those. Its elimination divides them by its rate of exit.</summary>
    private readonly T[][] up;
    private readonly T[] exitRates;

    /// <summary>Removes all states but a root, which it chooses itself by default.</summary>
    /// <exception cref="WorkLimitException">The envelope is too large.</exception>
    public StateElimination(SparseChain<T> chain, int? root, CancellationToken stop)
    {
        states = new StateGraph(chain.Size, chain.Arrows()).InLevels(root);
        var positions = new int[chain.Size];
        for (int position = 0; position < states.Length; position++)
        {
            positions[states[position]] = position;
        }

        earliest = Envelope(chain.Moves, positions);
        down = NewRows();
        up = NewRows();
        exitRates = new T[chain.Size];
        for (int i = 0; i < chain.Moves.Length; i++)
        {
            int from = positions[chain.Moves[i].From];
            int to = positions[chain.Moves[i].To];
            if (from > to)
            {
                down[from][to - earliest[from]] += chain.Rates[i];
            }
            else if (from < to)
            {
                up[to][from - earliest[to]] += chain.Rates[i];
            }
        }

        for (int k = chain.Size - 1; k > 0; k--)
        {
            stop.ThrowIfCancellationRequested();
            Eliminate(k);
        }
    }

    /// <summary>
    /// The stationary law π. Its weights may fall through a valley deeper than a double's range, and rise again.
    /// So those that later ones depend on are rescaled as needed, and each keeps its own exponent until the end.
    /// </summary>
    public T[] StationaryLaw()
    {
        var weights = new T[states.Length];
        var exponents = new int[states.Length];
        weights[0] = 1.0;
        for (int k = 1; k < weights.Length; k++)
        {
            weights[k] = LongVectors.Dot<T>(weights.AsSpan(earliest[k]..k), up[k]);
            exponents[k] = exponents[k - 1];
            if (weights[k].Value is > WeightRange or < 1 / WeightRange && k + 1 < weights.Length)
            {
                Rescale(weights.AsSpan(earliest[k + 1]..(k + 1)), exponents.AsSpan(earliest[k + 1]..(k + 1)));
            }
        }

        int top = Enumerable
            .Range(0, weights.Length)
            .Where(k => weights[k].Value > 0)
            .Max(k => exponents[k] + Math.ILogB(weights[k].Value));
        for (int k = 0; k < weights.Length; k++)
        {
            weights[k] = TimesPowerOfTwo(weights[k], exponents[k] - top);
        }

        LongVectors.Scale<T>(1.0 / LongVectors.Sum<T>(weights), weights, weights);
        return ByState(weights);
    }

    /// <summary>
    /// Solves −Qh = b, for a b whose mean is 0, with h = 0 at the root. Rounding grows with the time that it takes to
    /// get there, so the root should be a likely state.
    /// </summary>
    public T[] SolvePoissonEquation(T[] b)
    {
        T[] h = Array.ConvertAll(states, state => b[state]);
        for (int k = h.Length - 1; k > 0; k--)
        {
            LongVectors.AddScaled<T>(h.AsSpan(earliest[k]..k), h[k], up[k]);
        }

        h[0] = 0.0;
        for (int k = 1; k < h.Length; k++)
        {
            h[k] = (h[k] + LongVectors.Dot<T>(down[k], h.AsSpan(earliest[k]..k))) / exitRates[k];
        }

        return ByState(h);
    }

    /// <summary>Brings the largest of some weights near 1.</summary>
    private static void Rescale(Span<T> weights, Span<int> exponents)
    {
        double largest = Elementary.Values<T>(weights).Max();
        int shift = largest > 0 ? Math.ILogB(largest) : 0;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = TimesPowerOfTwo(weights[i], -shift);
            exponents[i] += shift;
        }
    }

    /// <summary>The power itself need not be a double.</summary>
    private static T TimesPowerOfTwo(T number, int exponent)
    {
        foreach (ref double part in PartWise.Of(ref number))
        {
            part = Math.ScaleB(part, exponent);
        }

        return number;
    }

    private int[] Envelope(Move[] moves, int[] positions)
    {
        int[] firsts = [.. Enumerable.Range(0, states.Length)];
        foreach (var (from, to, _) in moves)
        {
            int later = Math.Max(positions[from], positions[to]);
            firsts[later] = Math.Min(firsts[later], Math.Min(positions[from], positions[to]));
        }

        // Removing a state links all its neighbours with each other.
        long entries = 0;
        for (int k = firsts.Length - 1; k > 0; k--)
        {
            firsts[k - 1] = Math.Min(firsts[k - 1], firsts[k]);
            entries += 2L * (k - firsts[k]);
        }

        if (entries * Unsafe.SizeOf<T>() > MostBytes)
        {
            throw new WorkLimitException(
                $"the {states.Length} states are linked too closely "
                    + $"for their stationary law to fit in {MostBytes >> 20} MB"
            );
        }

        return firsts;
    }

    private T[][] NewRows() => [.. earliest.Select((first, position) => new T[position - first])];

    private void Eliminate(int k)
    {
        int first = earliest[k];
        exitRates[k] = LongVectors.Sum<T>(down[k]);
        LongVectors.Scale<T>(1.0 / exitRates[k], up[k], up[k]);
        for (int i = first + 1; i < k; i++)
        {
            int count = i - first;
            LongVectors.AddScaled<T>(down[i].AsSpan(first - earliest[i]), up[k][count], down[k].AsSpan(0, count));
            LongVectors.AddScaled<T>(up[i].AsSpan(first - earliest[i]), down[k][count], up[k].AsSpan(0, count));
        }
    }

    private T[] ByState(T[] byPosition)
    {
        var byState = new T[states.Length];
        for (int position = 0; position < states.Length; position++)
        {
            byState[states[position]] = byPosition[position];
        }

        return byState;
    }
}

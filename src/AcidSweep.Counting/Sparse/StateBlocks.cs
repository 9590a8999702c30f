using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// The shortest runs of states that no unseen move leaves or enters. Where the observer knows part of the state, such
/// as the count of a species, a posterior lives on one of them, and the rest need no arithmetic.
/// </summary>
internal sealed class StateBlocks
{
    /// <summary>For each state, the bounds of its block.</summary>
    private readonly (int Start, int End)[] bounds;

    public StateBlocks(int size, Move[] moves)
    {
        var farthest = new int[size];
        foreach (var move in moves)
        {
            int lower = Math.Min(move.From, move.To);
            farthest[lower] = Math.Max(farthest[lower], move.IsSeen ? 0 : Math.Max(move.From, move.To));
        }

        bounds = new (int, int)[size];
        int start = 0;
        int reach = 0;
        for (int state = 0; state < size; state++)
        {
            reach = Math.Max(reach, farthest[state]);
            if (reach <= state)
            {
                bounds.AsSpan(start..(state + 1)).Fill((start, state + 1));
                start = state + 1;
            }
        }
    }

    /// <summary>
    /// The states from the first block to the last in which a vector, or a derivative of it, is not 0.
    /// </summary>
    public (int Start, int End) SupportOf<T>(Span<T> vector)
        where T : unmanaged, IScalar<T>
    {
        if (T.Order > 0 || bounds[0].End == bounds.Length)
        {
            return (0, bounds.Length);
        }

        // As integers they are compared eight at a time.
        var bits = MemoryMarshal.Cast<T, long>(vector);
        int first = bits.IndexOfAnyExcept(0);
        return first < 0 ? bounds[0] : (bounds[first].Start, bounds[bits.LastIndexOfAnyExcept(0)].End);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace AcidSweep.Storage;

/// <summary>
/// Lists the distinct numbers of a column, by their 64 bits. It is made for grids, whose axes repeat a value or go
/// round the same values, so that few need hashing.
/// </summary>
internal sealed class WordDictionary
{
    /// <summary>With fewer rows for each distinct value, a dictionary saves too little.</summary>
    private const int RowsPerEntry = 2;

    /// <summary>The hash table stays at most half full.</summary>
    private const int SlotsPerEntry = 2;

    /// <summary>2⁶⁴ over the golden ratio, which spreads all bits of a word into the highest of the product.</summary>
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    private const int Free = -1;

    private long[] entries = [];
    private int[] slots = [];
    private int count;

    /// <summary>The distinct words, in the order of their first rows.</summary>
    public ReadOnlySpan<long> Entries => entries.AsSpan(0, count);

    /// <summary>Starts afresh, and finds the position of each word. It gives up if too many are distinct.</summary>
    public bool TryList(ReadOnlySpan<long> words, Span<int> positions)
    {
        int limit = words.Length / RowsPerEntry;
        var table = EmptyTable(limit);
        int position = 0;
        for (int row = 0; row < words.Length; row++)
        {
            long word = words[row];
            if (position + 1 < count && entries[position + 1] == word)
            {
                position++;
            }
            else if (count == 0 || entries[position] != word)
            {
                position = FindOrAdd(word, table);
                if (count > limit)
                {
                    return false;
                }
            }

            positions[row] = position;
        }

        return count > 0;
    }

    private Span<int> EmptyTable(int limit)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(SlotsPerEntry * (limit + 1)));
        if (slots.Length < size)
        {
            slots = new int[size];
            entries = new long[size / SlotsPerEntry];
        }

        count = 0;
        var table = slots.AsSpan(0, size);
        table.Fill(Free);
        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindOrAdd(long word, Span<int> table)
    {
        int mask = table.Length - 1;
        int slot = (int)(((ulong)word * Multiplier) >> BitOperations.LeadingZeroCount((ulong)mask));
        while (table[slot] != Free && entries[table[slot]] != word)
        {
            slot = (slot + 1) & mask;
        }

        if (table[slot] == Free)
        {
            table[slot] = count;
            entries[count++] = word;
        }

        return table[slot];
    }
}

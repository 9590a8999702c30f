using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace AcidSweep.Storage;

/// <summary>
/// Parquet's encodings of small whole numbers: positions in a dictionary, flags, and which rows are null.
/// </summary>
internal static class SmallIntegers
{
    /// <summary>Packed numbers come in groups of so many, which fill whole bytes.</summary>
    private const int GroupLength = 8;

    /// <summary>A shorter run is packed, since its header and that of the next stretch would cost as much.</summary>
    private const int ShortestRun = 2 * GroupLength;

    private const int BitsPerByte = 8;
    private const int BitsPerWord = 32;

    /// <summary>The bits that the numbers below a limit need. Some readers fail on a width of 0.</summary>
    public static int WidthFor(int limit) => BitOperations.Log2((uint)Math.Max(limit - 1, 1)) + 1;

    /// <summary>The hybrid of runs and packed stretches that Parquet calls RLE.</summary>
    public static void WriteHybrid(ReadOnlySpan<int> values, int width, ByteSink sink)
    {
        while (!values.IsEmpty)
        {
            // Only the very last group may be padded, so a run can start only where a group would.
            int packed = 0;
            while (packed < values.Length && !StartsWithRun(values[packed..]))
            {
                packed = Math.Min(packed + GroupLength, values.Length);
            }

            if (packed > 0)
            {
                sink.WriteVarint((GroupsFor(packed) << 1) | 1);
                WritePacked(values[..packed], width, sink);
                values = values[packed..];
            }
            else
            {
                int end = values.IndexOfAnyExcept(values[0]);
                int length = end < 0 ? values.Length : end;
                WriteRun(values[0], length, width, sink);
                values = values[length..];
            }
        }
    }

    /// <summary>One run of the hybrid.</summary>
    public static void WriteRun(int value, int length, int width, ByteSink sink)
    {
        sink.WriteVarint((long)length << 1);
        BinaryPrimitives.WriteInt32LittleEndian(sink.Room(sizeof(int)), value);
        sink.Length += (width + BitsPerByte - 1) / BitsPerByte;
    }

    /// <summary>Each number in so many bits, from the lowest bit on, with zeros up to a whole group.</summary>
    public static void WritePacked(ReadOnlySpan<int> values, int width, ByteSink sink)
    {
        int size = GroupsFor(values.Length) * width;
        var room = sink.Room(size + sizeof(uint));
        ulong pending = 0;
        int pendingBits = 0;
        int used = 0;
        foreach (int value in values)
        {
            pending |= (ulong)value << pendingBits;
            pendingBits += width;
            if (pendingBits >= BitsPerWord)
            {
                BinaryPrimitives.WriteUInt32LittleEndian(room[used..], (uint)pending);
                used += sizeof(uint);
                pending >>= BitsPerWord;
                pendingBits -= BitsPerWord;
            }
        }

        room[used..].Clear();
        BinaryPrimitives.WriteUInt32LittleEndian(room[used..], (uint)pending);
        sink.Length += size;
    }

    private static int GroupsFor(int count) => (count + GroupLength - 1) / GroupLength;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsWithRun(ReadOnlySpan<int> values) =>
        values.Length >= ShortestRun
        && values[0] == values[ShortestRun - 1]
        && !values[..ShortestRun].ContainsAnyExcept(values[0]);
}

using System.Diagnostics;
using System.Runtime.InteropServices;

namespace AcidSweep.Storage;

/// <summary>
/// One thread's means of turning rows into a Parquet row group. Parquet.Net encodes only straight into its one file,
/// and takes longer for a row than a fast solver does; the benchmark "encoder" compares the two.
/// </summary>
/// <remarks>
/// Parquet keeps a column's values without gaps, beside a level for each row that says if it has one.
/// </remarks>
internal sealed class GroupEncoder
{
    // The layout of the delta encoding that all readers expect.
    private const int DeltasPerBlock = 128;
    private const int MiniblocksPerBlock = 4;

    private readonly ByteSink output = new();
    private readonly ChunkPages pages;
    private readonly WordDictionary dictionary = new();
    private int[] levels = [];
    private int[] positions = [];
    private long[] words = [];
    private int rowCount;

    public GroupEncoder() => pages = new(output);

    /// <summary>Encodes at least one row.</summary>
    public EncodedGroup Encode(RowBuffer rows)
    {
        rowCount = rows.Count;
        if (levels.Length < rowCount)
        {
            levels = new int[rowCount];
            positions = new int[rowCount];
            words = new long[rowCount];
        }

        output.Length = 0;
        List<EncodedChunk> chunks = [EncodeIndices(rows.Indices)];
        foreach (var (column, declared) in rows.Schema.Columns.Index())
        {
            chunks.Add(
                declared.Type switch
                {
                    ColumnType.Number => EncodeNumbers(rows.Numbers(column), MayRepeat(declared)),
                    ColumnType.Integer => EncodeIntegers(rows, column),
                    ColumnType.Flag => EncodeFlags(rows.Numbers(column)),
                    ColumnType.Text => EncodeTexts(rows.Texts(column)),
                    _ => throw new UnreachableException($"Parquet has no type for {declared.Type}"),
                }
            );
        }

        var group = new EncodedGroup(rows.Schema, new(rowCount, [.. chunks]));
        output.Written.CopyTo(group.Bytes);
        return group;
    }

    /// <summary>What a model computes is seldom the same twice, and not worth the try at a dictionary.</summary>
    private static bool MayRepeat(Column column) =>
        column.Role is not (ColumnRole.Output or ColumnRole.Derivative or ColumnRole.Result);

    private static bool AreConsecutive(ReadOnlySpan<long> indices)
    {
        for (int row = 0; row < indices.Length; row++)
        {
            if (indices[row] != indices[0] + row)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The extremes of at least one value.</summary>
    private static (T Least, T Greatest) Extremes<T>(ReadOnlySpan<T> values)
        where T : System.Numerics.INumber<T>
    {
        T least = values[0];
        T greatest = values[0];
        foreach (T value in values)
        {
            least = T.MinNative(least, value);
            greatest = T.MaxNative(greatest, value);
        }

        return (least, greatest);
    }

    private static Bounds BoundsOf(ReadOnlySpan<long> values, ColumnType type)
    {
        if (type == ColumnType.Number)
        {
            var numbers = Extremes(MemoryMarshal.Cast<long, double>(values));
            return Bounds.OfNumbers(numbers.Least, numbers.Greatest);
        }

        var integers = Extremes(values);
        return Bounds.OfIntegers(integers.Least, integers.Greatest);
    }

    /// <summary>The index is never null, and so has no levels.</summary>
    private EncodedChunk EncodeIndices(ReadOnlySpan<long> indices)
    {
        var content = pages.Content;
        if (indices.Length == 1 || !AreConsecutive(indices))
        {
            content.WriteAll(indices);
            return pages.EndData(rowCount, PageEncoding.Plain, nulls: 0, BoundsOf(indices, ColumnType.Integer));
        }

        content.WriteVarint(DeltasPerBlock);
        content.WriteVarint(MiniblocksPerBlock);
        content.WriteVarint(indices.Length);
        content.WriteZigzag(indices[0]);
        for (int delta = 0; delta < indices.Length - 1; delta += DeltasPerBlock)
        {
            // The block's least step is 1, and its miniblocks need no bits for what the others are more.
            content.WriteZigzag(1);
            content.WriteAll<byte>([0, 0, 0, 0]);
        }

        return pages.EndData(rowCount, PageEncoding.Delta, nulls: 0, Bounds.OfIntegers(indices[0], indices[^1]));
    }

    private EncodedChunk EncodeNumbers(ReadOnlySpan<double> numbers, bool mayRepeat)
    {
        // A buffer stores every null as the same NaN, so a vectorized search for its bits finds them.
        var bits = MemoryMarshal.Cast<double, long>(numbers);
        if (!bits.Contains(BitConverter.DoubleToInt64Bits(double.NaN)))
        {
            return EncodeWords(bits, ColumnType.Number, mayRepeat);
        }

        int count = ListRowsWithValues(numbers);
        for (int i = 0; i < count; i++)
        {
            words[i] = bits[positions[i]];
        }

        return EncodeWords(words.AsSpan(0, count), ColumnType.Number, mayRepeat);
    }

    private EncodedChunk EncodeIntegers(RowBuffer rows, int column)
    {
        int count = ListRowsWithValues(rows.Numbers(column));
        for (int i = 0; i < count; i++)
        {
            words[i] = rows.IntegerAt(positions[i], column);
        }

        return EncodeWords(words.AsSpan(0, count), ColumnType.Integer, mayRepeat: true);
    }

    private EncodedChunk EncodeFlags(ReadOnlySpan<double> numbers)
    {
        int count = ListRowsWithValues(numbers);
        var flags = positions.AsSpan(0, count);
        foreach (ref int flag in flags)
        {
            flag = numbers[flag] != 0 ? 1 : 0;
        }

        WriteLevels(count);
        SmallIntegers.WritePacked(flags, width: 1, pages.Content);
        byte least = flags.Contains(0) ? (byte)0 : (byte)1;
        byte greatest = flags.Contains(1) ? (byte)1 : (byte)0;
        return EndData(count, PageEncoding.Plain, count > 0 ? new([least], [greatest]) : null);
    }

    private EncodedChunk EncodeTexts(ReadOnlySpan<string?> texts)
    {
        Dictionary<string, int> known = [];
        int count = 0;
        for (int row = 0; row < texts.Length; )
        {
            int run = RowBuffer.RunLength(texts[row..]);
            string? text = texts[row];
            levels.AsSpan(row, run).Fill(text is null ? 0 : ChunkPages.HasValue);
            row += run;
            if (text is not null)
            {
                known.TryAdd(text, known.Count);
                positions.AsSpan(count, run).Fill(known[text]);
                count += run;
            }
        }

        if (count == 0)
        {
            return EncodePlain([], bounds: null);
        }

        byte[][] entries = [.. known.OrderBy(entry => entry.Value).Select(entry => RowBytes.Utf8.GetBytes(entry.Key))];
        foreach (byte[] entry in entries)
        {
            pages.Content.Write(entry.Length);
            pages.Content.WriteAll<byte>(entry);
        }

        return EncodePositions(count, entries.Length, Bounds.OfTexts(entries));
    }

    /// <summary>Values of 64 bits, whose <see cref="levels"/> are set if any row has none.</summary>
    private EncodedChunk EncodeWords(ReadOnlySpan<long> values, ColumnType type, bool mayRepeat)
    {
        if (!mayRepeat || !dictionary.TryList(values, positions))
        {
            return EncodePlain(values, values.IsEmpty ? null : BoundsOf(values, type));
        }

        pages.Content.WriteAll(dictionary.Entries);
        return EncodePositions(values.Length, dictionary.Entries.Length, BoundsOf(dictionary.Entries, type));
    }

    private EncodedChunk EncodePlain(ReadOnlySpan<long> values, Bounds? bounds)
    {
        WriteLevels(values.Length);
        pages.Content.WriteAll(values);
        return EndData(values.Length, PageEncoding.Plain, bounds);
    }

    /// <summary>
    /// Ends the dictionary that was just written, and adds the first of <see cref="positions"/> in it.
    /// </summary>
    private EncodedChunk EncodePositions(int count, int entries, Bounds bounds)
    {
        pages.EndDictionary(entries);
        WriteLevels(count);
        int width = SmallIntegers.WidthFor(entries);
        pages.Content.Write((byte)width);
        SmallIntegers.WriteHybrid(positions.AsSpan(0, count), width, pages.Content);
        return EndData(count, PageEncoding.Dictionary, bounds);
    }

    /// <summary>Sets the <see cref="levels"/>, and counts the rows that it lists in <see cref="positions"/>.</summary>
    private int ListRowsWithValues(ReadOnlySpan<double> numbers)
    {
        int count = 0;
        for (int row = 0; row < numbers.Length; row++)
        {
            bool isNull = double.IsNaN(numbers[row]);
            levels[row] = isNull ? 0 : ChunkPages.HasValue;
            positions[count] = row;
            count += isNull ? 0 : 1;
        }

        return count;
    }

    private void WriteLevels(int values) => pages.WriteLevels(levels.AsSpan(0, rowCount), nulls: rowCount - values);

    private EncodedChunk EndData(int values, PageEncoding encoding, Bounds? bounds) =>
        pages.EndData(rowCount, encoding, nulls: rowCount - values, bounds);
}

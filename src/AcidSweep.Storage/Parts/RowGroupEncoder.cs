using System.Buffers;
using System.Runtime.InteropServices;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Storage;

/// <summary>
/// Joins the rows of several buffers into one row group, a column at a time. Parquet wants a column's values without
/// gaps, beside a definition level for each row that says whether it has a value.
/// </summary>
internal sealed class RowGroupEncoder(ParquetRowGroupWriter group, IReadOnlyList<RowBuffer> buffers, int rowCount)
{
    private const int NullLevel = 0;
    private const int ValueLevel = 1;

    /// <summary>Copies a column's values without its nulls, sets each row's level, and counts the values.</summary>
    private delegate int Packer<T>(RowBuffer buffer, int column, Span<T> values, Span<int> levels);

    /// <summary>Writes every column.</summary>
    /// <param name="fields">The index, and then the buffers' columns.</param>
    public void Write(DataField[] fields)
    {
        WriteIndices(fields[0]);
        var columns = buffers[0].Schema.Columns;
        for (int column = 0; column < columns.Count; column++)
        {
            var field = fields[column + 1];
            switch (columns[column].Type)
            {
                case ColumnType.Number:
                    WriteColumn<double>(field, column, PackNumbers);
                    break;
                case ColumnType.Integer:
                    WriteColumn<long>(field, column, PackIntegers);
                    break;
                case ColumnType.Flag:
                    WriteColumn<bool>(field, column, PackFlags);
                    break;
                case ColumnType.Text:
                    WriteColumn<ReadOnlyMemory<char>>(field, column, PackTexts);
                    break;
            }
        }
    }

    private void WriteIndices(DataField field)
    {
        var indices = ArrayPool<long>.Shared.Rent(rowCount);
        int firstRow = 0;
        foreach (var buffer in buffers)
        {
            buffer.Indices.CopyTo(indices.AsSpan(firstRow));
            firstRow += buffer.Count;
        }

        group.WriteAsync<long>(field, indices.AsMemory(0, rowCount)).GetAwaiter().GetResult();
        ArrayPool<long>.Shared.Return(indices);
    }

    private void WriteColumn<T>(DataField field, int column, Packer<T> pack)
        where T : struct
    {
        var values = ArrayPool<T>.Shared.Rent(rowCount);
        var levels = ArrayPool<int>.Shared.Rent(rowCount);
        int valueCount = 0;
        int firstRow = 0;
        foreach (var buffer in buffers)
        {
            valueCount += pack(buffer, column, values.AsSpan(valueCount), levels.AsSpan(firstRow));
            firstRow += buffer.Count;
        }

        var packedValues = values.AsMemory(0, valueCount);
        var rowLevels = levels.AsMemory(0, rowCount);
        group.WriteAllPartsAsync<T>(field, packedValues, rowLevels, null, default).GetAwaiter().GetResult();
        ArrayPool<T>.Shared.Return(values);
        ArrayPool<int>.Shared.Return(levels);
    }

    private static int PackNumbers(RowBuffer buffer, int column, Span<double> values, Span<int> levels)
    {
        var numbers = buffer.Numbers(column);
        if (HasNull(numbers))
        {
            return PackConverted(numbers, values, levels, (_, number) => number);
        }

        numbers.CopyTo(values);
        levels[..numbers.Length].Fill(ValueLevel);
        return numbers.Length;
    }

    /// <summary>A buffer stores every null as the same NaN, so a vectorized search for its bits finds them.</summary>
    private static bool HasNull(ReadOnlySpan<double> numbers) =>
        MemoryMarshal.Cast<double, long>(numbers).Contains(BitConverter.DoubleToInt64Bits(double.NaN));

    private static int PackIntegers(RowBuffer buffer, int column, Span<long> values, Span<int> levels) =>
        PackConverted(buffer.Numbers(column), values, levels, (row, _) => buffer.IntegerAt(row, column));

    private static int PackFlags(RowBuffer buffer, int column, Span<bool> values, Span<int> levels) =>
        PackConverted(buffer.Numbers(column), values, levels, (_, number) => number != 0);

    private static int PackConverted<T>(
        ReadOnlySpan<double> numbers,
        Span<T> values,
        Span<int> levels,
        Func<int, double, T> convert
    )
    {
        int valueCount = 0;
        for (int row = 0; row < numbers.Length; row++)
        {
            if (double.IsNaN(numbers[row]))
            {
                levels[row] = NullLevel;
            }
            else
            {
                levels[row] = ValueLevel;
                values[valueCount] = convert(row, numbers[row]);
                valueCount++;
            }
        }

        return valueCount;
    }

    private static int PackTexts(RowBuffer buffer, int column, Span<ReadOnlyMemory<char>> values, Span<int> levels)
    {
        var texts = buffer.Texts(column);
        int valueCount = 0;
        for (int row = 0; row < texts.Length; row++)
        {
            if (texts[row] is null)
            {
                levels[row] = NullLevel;
            }
            else
            {
                levels[row] = ValueLevel;
                values[valueCount] = texts[row].AsMemory();
                valueCount++;
            }
        }

        return valueCount;
    }
}

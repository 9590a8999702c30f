using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Storage;

/// <summary>Writes one Parquet file of a table, which appears when it is published.</summary>
internal sealed class PartWriter : IDisposable
{
    private const int LongestRun = 1 << 18;
    private readonly AtomicFile file;
    private readonly ParquetWriter writer;
    private readonly DataField[] fields;

    /// <summary>
    /// Starts a file, or with <paramref name="extend"/> a longer version of the one that is there. That begins with the old one's
    /// bytes, so a reader that took the old footer and then opens the new file still finds every row group in its place.
    /// </summary>
    public PartWriter(string path, TableSchema table, bool extend)
    {
        fields = Fields(table);
        file = new(path);
        try
        {
            if (extend)
            {
                using var old = File.OpenRead(path);
                old.CopyTo(file);
            }

            writer = ParquetWriter
                .CreateAsync(new ParquetSchema(fields), file, Options(table), append: extend)
                .GetAwaiter()
                .GetResult();
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public long Bytes => file.Position;

    public static DataField[] Fields(TableSchema table) =>
        [
            new(TableSchema.Index, typeof(long), isNullable: false),
            .. table.Columns.Select(column => new DataField(
                column.Name,
                column.Type switch
                {
                    ColumnType.Number => typeof(double),
                    ColumnType.Integer => typeof(long),
                    ColumnType.Flag => typeof(bool),
                    _ => typeof(string),
                },
                isNullable: true
            )),
        ];

    public static ParquetOptions Options(TableSchema table)
    {
        var options = new ParquetOptions
        {
            CompressionMethod = CompressionMethod.Snappy,
            MaximumLargePoolFreeBytes = 16 << 20,
        };
        foreach (var column in table.Columns.Where(column => column.Type == ColumnType.Text))
        {
            options.ColumnEncodingHints[column.Name] = EncodingHint.Dictionary;
        }

        return options;
    }

    /// <summary>Writes the rows of these buffers in order: as one row group, or as several if a point has very many rows.</summary>
    public void Write(IReadOnlyList<RowBuffer> buffers)
    {
        if (buffers.All(buffer => buffer.Count <= LongestRun))
        {
            WriteGroup(buffers);
            return;
        }

        foreach (var buffer in buffers)
        {
            for (int start = 0; start < buffer.Count; start += LongestRun)
            {
                using var piece = new RowBuffer(buffer.Schema);
                piece.Append(buffer, start, Math.Min(LongestRun, buffer.Count - start));
                WriteGroup([piece]);
            }
        }
    }

    private void WriteGroup(IReadOnlyList<RowBuffer> buffers)
    {
        int rows = buffers.Sum(buffer => buffer.Count);
        if (rows == 0)
        {
            return;
        }

        using var group = writer.CreateRowGroup();
        var indices = ArrayPool<long>.Shared.Rent(rows);
        int at = 0;
        foreach (var buffer in buffers)
        {
            buffer.Indices.CopyTo(indices.AsSpan(at));
            at += buffer.Count;
        }

        group.WriteAsync<long>(fields[0], indices.AsMemory(0, rows)).GetAwaiter().GetResult();
        ArrayPool<long>.Shared.Return(indices);
        foreach (var (i, column) in buffers[0].Schema.Columns.Index())
        {
            (
                column.Type switch
                {
                    ColumnType.Number => WriteColumn<double, NumberCell>,
                    ColumnType.Integer => WriteColumn<long, IntegerCell>,
                    ColumnType.Flag => WriteColumn<bool, FlagCell>,
                    _ => (Action<ParquetRowGroupWriter, IReadOnlyList<RowBuffer>, int, int>)
                        WriteColumn<ReadOnlyMemory<char>, TextCell>,
                }
            )(group, buffers, i, rows);
        }

        group.CompleteValidate();
    }

    public void Publish(PartContents contents)
    {
        writer.CustomMetadata = contents.ToMetadata();
        writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
        file.SetLength(file.Position);
        file.Publish();
    }

    public void Dispose() => file.Dispose();

    private void WriteColumn<T, TCell>(
        ParquetRowGroupWriter group,
        IReadOnlyList<RowBuffer> buffers,
        int column,
        int rows
    )
        where T : struct
        where TCell : ICell<T>
    {
        var (values, present) = (ArrayPool<T>.Shared.Rent(rows), ArrayPool<int>.Shared.Rent(rows));
        int count = 0,
            row = 0;
        foreach (var buffer in buffers)
        {
            count += TCell.Gather(buffer, column, values.AsSpan(count), present.AsSpan(row));
            row += buffer.Count;
        }

        group
            .WriteAllPartsAsync<T>(
                fields[column + 1],
                values.AsMemory(0, count),
                present.AsMemory(0, rows),
                null,
                default
            )
            .GetAwaiter()
            .GetResult();
        ArrayPool<T>.Shared.Return(values);
        ArrayPool<int>.Shared.Return(present);
    }

    private static int Gather<T>(ReadOnlySpan<double> cells, Span<T> values, Span<int> present, Func<double, T> convert)
    {
        int count = 0;
        for (int row = 0; row < cells.Length; row++)
        {
            if ((present[row] = double.IsNaN(cells[row]) ? 0 : 1) == 1)
            {
                values[count++] = convert(cells[row]);
            }
        }

        return count;
    }

    /// <summary>Copies a column's values without its nulls, notes which rows have one, and returns their number.</summary>
    private interface ICell<T>
    {
        static abstract int Gather(RowBuffer buffer, int column, Span<T> values, Span<int> present);
    }

    private readonly struct NumberCell : ICell<double>
    {
        public static int Gather(RowBuffer buffer, int column, Span<double> values, Span<int> present)
        {
            var cells = buffer.Numbers(column);
            if (
                System
                    .Runtime.InteropServices.MemoryMarshal.Cast<double, long>(cells)
                    .Contains(BitConverter.DoubleToInt64Bits(double.NaN))
            )
            {
                return PartWriter.Gather(cells, values, present, value => value);
            }

            cells.CopyTo(values);
            present[..cells.Length].Fill(1);
            return cells.Length;
        }
    }

    private readonly struct IntegerCell : ICell<long>
    {
        public static int Gather(RowBuffer buffer, int column, Span<long> values, Span<int> present) =>
            PartWriter.Gather(buffer.Numbers(column), values, present, value => (long)value);
    }

    private readonly struct FlagCell : ICell<bool>
    {
        public static int Gather(RowBuffer buffer, int column, Span<bool> values, Span<int> present) =>
            PartWriter.Gather(buffer.Numbers(column), values, present, value => value != 0);
    }

    private readonly struct TextCell : ICell<ReadOnlyMemory<char>>
    {
        public static int Gather(RowBuffer buffer, int column, Span<ReadOnlyMemory<char>> values, Span<int> present)
        {
            var cells = buffer.Texts(column);
            int count = 0;
            for (int row = 0; row < cells.Length; row++)
            {
                if ((present[row] = cells[row] is null ? 0 : 1) == 1)
                {
                    values[count++] = cells[row].AsMemory();
                }
            }

            return count;
        }
    }
}

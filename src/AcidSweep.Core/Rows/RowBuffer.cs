using System.Buffers;

namespace AcidSweep.Core;

/// <summary>
/// Rows of one table, by column, in pooled arrays. Numbers, integers and flags are all doubles here, with NaN for
/// null. It has one owner at a time, and the last one disposes of it.
/// </summary>
internal sealed class RowBuffer : IDisposable
{
    private readonly double[]?[] numbers;
    private readonly string?[]?[] texts;
    private long[] indices = [];
    private int capacity;

    public RowBuffer(TableSchema schema, int expectedRows = 16)
    {
        Schema = schema;
        numbers = [.. schema.Columns.Select(column => column.Type == ColumnType.Text ? null : Array.Empty<double>())];
        texts = [.. schema.Columns.Select(column => column.Type == ColumnType.Text ? Array.Empty<string?>() : null)];
        Grow(Math.Max(expectedRows, 16));
    }

    public TableSchema Schema { get; }

    public int Count { get; private set; }

    /// <summary>The cells held, a measure of memory.</summary>
    public long Cells => (long)Count * (numbers.Length + 1);

    public Span<long> Indices => indices.AsSpan(0, Count);

    public Span<double> Numbers(int column) => numbers[column].AsSpan(0, Count);

    public Span<string?> Texts(int column) => texts[column].AsSpan(0, Count);

    /// <summary>Adds a row of nulls and returns its position.</summary>
    public int Add(long index)
    {
        if (Count == capacity)
        {
            Grow(2 * capacity);
        }

        indices[Count] = index;
        return Count++;
    }

    /// <summary>Stores a number; one that is not finite becomes null.</summary>
    public void Set(int row, int column, double value) =>
        numbers[column]![row] = double.IsFinite(value) ? value : double.NaN;

    public void Set(int row, int column, string? text) => texts[column]![row] = text;

    /// <summary>Fills the main table's last four columns.</summary>
    public void Set(int row, in Outcome outcome)
    {
        int first = numbers.Length - 4;
        Set(row, first, outcome.Error);
        Set(row, first + 1, outcome.Method);
        Set(row, first + 2, outcome.StatusName);
        if (outcome.Message is not null)
        {
            Set(row, first + 3, outcome.Message);
        }
    }

    public void Append(RowBuffer source, int start, int count)
    {
        if (Count + count > capacity)
        {
            Grow(Math.Max(2 * capacity, Count + count));
        }

        Array.Copy(source.indices, start, indices, Count, count);
        for (int column = 0; column < numbers.Length; column++)
        {
            Array.Copy(
                (Array?)source.numbers[column] ?? source.texts[column]!,
                start,
                (Array?)numbers[column] ?? texts[column]!,
                Count,
                count
            );
        }

        Count += count;
    }

    /// <summary>A copy of the rows whose index passes a test.</summary>
    public RowBuffer Where(Func<long, bool> keep)
    {
        var kept = new RowBuffer(Schema, Count);
        for (int start = 0, end = 0; start < Count; start = ++end)
        {
            while (end < Count && keep(indices[end]))
            {
                end++;
            }

            kept.Append(this, start, end - start);
        }

        return kept;
    }

    /// <summary>Drops the rows from <paramref name="count"/> on.</summary>
    public void Truncate(int count)
    {
        for (int column = 0; column < numbers.Length; column++)
        {
            numbers[column]?.AsSpan(count, Count - count).Fill(double.NaN);
            texts[column]?.AsSpan(count, Count - count).Clear();
        }

        Count = count;
    }

    public void Dispose()
    {
        Count = 0;
        Grow(0);
    }

    private void Grow(int rows)
    {
        capacity = rows;
        indices = Resized(indices, 0);
        for (int column = 0; column < numbers.Length; column++)
        {
            numbers[column] = numbers[column] is { } values ? Resized(values, double.NaN) : null;
            texts[column] = texts[column] is { } words ? Resized(words, null) : null;
        }
    }

    private T[] Resized<T>(T[] old, T empty)
    {
        var next = ArrayPool<T>.Shared.Rent(capacity);
        old.AsSpan(0, Count).CopyTo(next);
        next.AsSpan(Count, capacity - Count).Fill(empty);
        if (old.Length > 0)
        {
            ArrayPool<T>.Shared.Return(old);
        }

        return next;
    }
}

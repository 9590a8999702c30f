using System.Buffers;
using System.Runtime.CompilerServices;

namespace AcidSweep.Core;

/// <summary>
/// Rows of one table, by column, in pooled arrays. Numbers, integers and flags are all doubles here, with NaN for
/// null; an integer that is too large for a double is kept beside it as well. It has one owner at a time, and the last
/// one disposes of it. Solvers write to it through column handles; positions are for code that treats every column
/// alike.
/// </summary>
internal sealed class RowBuffer : IDisposable
{
    /// <summary>The pool's smallest arrays are this long.</summary>
    private const int LeastCapacity = 16;

    // Each column has an array in one of the two, and null in the other.
    private readonly double[]?[] numbers;
    private readonly string?[]?[] texts;

    /// <summary>For a column of integers, the exact value of each cell that <see cref="IsLarge"/>.</summary>
    private readonly long[]?[] largeIntegers;
    private long[] indices = [];
    private int capacity;

    public RowBuffer(TableSchema schema, int expectedRows = LeastCapacity)
    {
        Schema = schema;
        numbers = new double[]?[schema.Columns.Count];
        texts = new string?[]?[schema.Columns.Count];
        largeIntegers =
        [
            .. schema.Columns.Select(column => column.Type == ColumnType.Integer ? Array.Empty<long>() : null),
        ];
        for (int column = 0; column < numbers.Length; column++)
        {
            if (schema.Columns[column].Type == ColumnType.Text)
            {
                texts[column] = [];
            }
            else
            {
                numbers[column] = [];
            }
        }

        Resize(Math.Max(expectedRows, LeastCapacity));
    }

    public TableSchema Schema { get; }

    public int Count { get; private set; }

    /// <summary>The cells held, those of index included: a measure of memory.</summary>
    public long Cells => (long)Count * (numbers.Length + 1);

    public Span<long> Indices => indices.AsSpan(0, Count);

    /// <summary>Whether a cell of integers may have been rounded to this double.</summary>
    public static bool IsLarge(double number) => Math.Abs(number) >= TypedValue.ExactIntegers;

    /// <summary>
    /// How many cells, from the first, hold its very string. Most cells repeat the one above, which spares reading
    /// them.
    /// </summary>
    public static int RunLength(ReadOnlySpan<string?> texts)
    {
        string? first = texts[0];
        int length = 1;
        while (length < texts.Length && ReferenceEquals(texts[length], first))
        {
            length++;
        }

        return length;
    }

    public Span<double> Numbers(int column) => numbers[column].AsSpan(0, Count);

    public Span<string?> Texts(int column) => texts[column].AsSpan(0, Count);

    /// <summary>A cell of integers that is not null.</summary>
    public long IntegerAt(int row, int column)
    {
        double number = numbers[column]![row];
        return IsLarge(number) ? largeIntegers[column]![row] : (long)number;
    }

    /// <summary>A cell of any type.</summary>
    public TypedValue ValueAt(int row, int column)
    {
        var type = Schema.Columns[column].Type;
        if (type == ColumnType.Text)
        {
            return TypedValue.OfText(texts[column]![row]);
        }

        double number = numbers[column]![row];
        bool isInteger = type == ColumnType.Integer && !double.IsNaN(number);
        return isInteger ? TypedValue.OfInteger(IntegerAt(row, column)) : TypedValue.OfNumber(number).As(type);
    }

    /// <summary>Adds a row of nulls and returns its position.</summary>
    public int Add(long index)
    {
        MakeRoomFor(1);
        indices[Count] = index;
        return Count++;
    }

    /// <summary>Adds a row of nulls for each index, and returns the position of the first.</summary>
    public int Add(IndexRange range)
    {
        int first = Count;
        MakeRoomFor((int)range.Length);
        var added = indices.AsSpan(first, (int)range.Length);
        for (int i = 0; i < added.Length; i++)
        {
            added[i] = range.Start + i;
        }

        Count += added.Length;
        return first;
    }

    /// <summary>Stores a number; one that is not finite becomes null.</summary>
    public void Set(int row, int column, double value) =>
        numbers[column]![row] = double.IsFinite(value) ? value : double.NaN;

    /// <summary>The same for several rows.</summary>
    public void Set(int firstRow, int column, ReadOnlySpan<double> values)
    {
        var cells = Numbers(column).Slice(firstRow, values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            cells[i] = double.IsFinite(values[i]) ? values[i] : double.NaN;
        }
    }

    public void Set(int row, int column, string? text) => texts[column]![row] = text;

    public void SetInteger(int row, int column, long integer)
    {
        numbers[column]![row] = integer;
        largeIntegers[column]![row] = integer;
    }

    /// <summary>Stores a value as the column's type.</summary>
    public void Set(int row, int column, TypedValue value)
    {
        var cell = value.As(Schema.Columns[column].Type);
        if (cell.Type == ColumnType.Text)
        {
            Set(row, column, cell.Text);
        }
        else if (cell.IsLargeInteger)
        {
            SetInteger(row, column, cell.Integer);
        }
        else
        {
            Set(row, column, cell.Number);
        }
    }

    /// <summary>A copy for a table whose columns have other types, or are fewer or more. Those are left null.</summary>
    public RowBuffer ConvertedTo(TableSchema table)
    {
        var converted = new RowBuffer(table, Count) { Count = Count };
        Indices.CopyTo(converted.indices);
        foreach (var (column, declared) in table.Columns.Index())
        {
            int source = Schema.Find(declared.Name);
            for (int row = 0; source >= 0 && row < Count; row++)
            {
                converted.Set(row, column, ValueAt(row, source));
            }
        }

        return converted;
    }

    /// <summary>A copy of the rows at some positions, in that order.</summary>
    public RowBuffer Pick(IEnumerable<int> positions)
    {
        var picked = new RowBuffer(Schema);
        foreach (int position in positions)
        {
            picked.Append(this, position, count: 1);
        }

        return picked;
    }

    public void Append(RowBuffer source, int start, int count)
    {
        MakeRoomFor(count);
        Array.Copy(source.indices, start, indices, Count, count);
        for (int column = 0; column < numbers.Length; column++)
        {
            Array.Copy(source.CellsOf(column), start, CellsOf(column), Count, count);
            source.largeIntegers[column]?.AsSpan(start, count).CopyTo(largeIntegers[column].AsSpan(Count));
        }

        Count += count;
    }

    /// <summary>A copy of the rows whose index passes a test.</summary>
    public RowBuffer Where(Func<long, bool> keep)
    {
        var kept = new RowBuffer(Schema, Count);
        int start = 0;
        while (start < Count)
        {
            // Neighbours are copied together, which is much faster than row by row.
            int end = start;
            while (end < Count && keep(indices[end]))
            {
                end++;
            }

            kept.Append(this, start, end - start);
            start = end + 1;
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
        Resize(0);
    }

    private Array CellsOf(int column) => (Array?)numbers[column] ?? texts[column]!;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoomFor(int moreRows)
    {
        if (Count + moreRows > capacity)
        {
            Resize(Math.Max(2 * capacity, Count + moreRows));
        }
    }

    private void Resize(int rows)
    {
        capacity = rows;
        indices = Resized(indices, empty: 0);
        for (int column = 0; column < numbers.Length; column++)
        {
            if (numbers[column] is { } values)
            {
                numbers[column] = Resized(values, empty: double.NaN);
            }
            else
            {
                texts[column] = Resized(texts[column]!, empty: null);
            }

            if (largeIntegers[column] is { } integers)
            {
                largeIntegers[column] = Resized(integers, empty: 0);
            }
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

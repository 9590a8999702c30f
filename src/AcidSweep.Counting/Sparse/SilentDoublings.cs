using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// exp(D₀t) as dense matrices for 1, 2, 4, … steps, each made when it is first needed. With them a wait costs the
/// logarithm of its length, however stiff the rates are.
/// </summary>
/// <remarks>
/// A row has one more entry, the chance of an event, so it sums to 1. Nothing is subtracted and rows are rescaled to
/// that sum, so small entries keep their relative accuracy through any number of squarings. A matrix is stored in
/// panels of eight columns.
/// </remarks>
internal sealed class SilentDoublings<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>
    /// Below this survival a matrix gets a scale of its own, since a few more squarings would underflow.
    /// </summary>
    private const double SmallSurvival = 0.01;

    /// <summary>The first matrix's series goes far beyond rounding, for the sake of its smallest entries.</summary>
    private const double NegligibleTerm = 1e-40;

    private readonly int size;
    private readonly List<ScaledMatrix> doublings = [];

    /// <summary>One row, padded to whole panels.</summary>
    private readonly T[] product;

    /// <summary>The largest chance of no event in the last matrix that was normalized.</summary>
    private double lastSurvival;

    /// <summary>Makes the matrix of one step, which is so many ticks of a clock.</summary>
    public SilentDoublings(SparseChain<T> chain, double clockRate, double ticks)
    {
        size = chain.Size;
        product = new T[Lanes.VectorsFor(size + 1) * Lanes.Count];

        // Every event leads to one more state, which is never left.
        var moves = Array.ConvertAll(chain.Moves, move => move.IsSeen ? new Move(move.From, size) : move);
        var series = new SilentSeries<T>(new(size + 1, moves, chain.Rates), clockRate);
        int highestPower = SilentSeries<T>.HighestPower(ticks, NegligibleTerm);
        var matrix = NewMatrix();
        for (int from = 0; from < size; from++)
        {
            Array.Clear(product);
            product[from] = 1.0;
            series.Apply(product.AsSpan(0, size + 1), (0, size + 1), ticks, highestPower);
            StoreNormalized(matrix, from);
        }

        doublings.Add(new(matrix, LogScale: 0));
    }

    /// <summary>The multiplications of one product.</summary>
    public int WorkPerProduct => size * product.Length / Lanes.Count;

    /// <summary>
    /// Multiplies a row vector by the matrix of 2^level steps, but for a factor whose logarithm it returns.
    /// </summary>
    public double Apply(Span<T> vector, int level)
    {
        while (doublings.Count <= level)
        {
            doublings.Add(Square(doublings[^1]));
        }

        Multiply(vector, doublings[level].Entries);
        product.AsSpan(0, size).CopyTo(vector);
        return doublings[level].LogScale;
    }

    [MethodImpl(Kernel.Hot)]
    private static void MultiplyPanels(ReadOnlySpan<double> vector, ReadOnlySpan<Lanes> matrix, Span<Lanes> result)
    {
        for (int panel = 0; panel < result.Length; panel++)
        {
            // Two sums side by side hide each other's latency.
            var rows = matrix.Slice(panel * vector.Length, vector.Length);
            Lanes even = vector.Length % 2 == 1 ? vector[^1] * rows[^1] : 0;
            Lanes odd = 0;
            for (int i = 1; i < vector.Length; i += 2)
            {
                even = Lanes.MultiplyAdd(vector[i - 1], rows[i - 1], even);
                odd = Lanes.MultiplyAdd(vector[i], rows[i], odd);
            }

            result[panel] = even + odd;
        }
    }

    private T[] NewMatrix() => new T[size * product.Length];

    private int Position(int from, int to) => Lanes.FlatIndex(row: to, column: from, columns: size);

    /// <summary>Writes a row vector times a matrix to <see cref="product"/>.</summary>
    private void Multiply(Span<T> vector, T[] matrix)
    {
        if (typeof(T) == typeof(Real))
        {
            var result = MemoryMarshal.Cast<T, Lanes>(product.AsSpan());
            MultiplyPanels(Elementary.Parts(vector), MemoryMarshal.Cast<T, Lanes>(matrix.AsSpan()), result);
            return;
        }

        for (int to = 0; to <= size; to++)
        {
            T sum = 0.0;
            int top = Position(0, to);
            for (int from = 0; from < size; from++)
            {
                sum = T.MultiplyAdd(vector[from], matrix[top + (from * Lanes.Count)], sum);
            }

            product[to] = sum;
        }
    }

    private ScaledMatrix Square(ScaledMatrix half)
    {
        bool keepsEvents = lastSurvival > SmallSurvival;
        lastSurvival = 0;
        var square = NewMatrix();
        var row = new T[size];
        for (int from = 0; from < size; from++)
        {
            for (int to = 0; to < size; to++)
            {
                row[to] = half.Entries[Position(from, to)];
            }

            Multiply(row, half.Entries);
            if (keepsEvents)
            {
                // An event in either half counts.
                product[size] += half.Entries[Position(from, size)];
                StoreNormalized(square, from);
            }
            else
            {
                product[size] = 0.0;
                Store(square, from, factor: 1.0);
            }
        }

        if (keepsEvents)
        {
            return new(square, LogScale: 0);
        }

        // An event is all but certain by now. Only the silent part is kept, scaled so that its largest entry is 1.
        double largest = Elementary.Values<T>(square).Max();
        LongVectors.Scale<T>(1 / largest, square, square);
        return new(square, (2 * half.LogScale) + Math.Log(largest));
    }

    /// <summary>Rescaling to sum 1 also supplies the series' factor e^(−ticks).</summary>
    private void StoreNormalized(T[] matrix, int from)
    {
        T silent = LongVectors.Sum<T>(product.AsSpan(0, size));
        T factor = 1.0 / (silent + product[size]);
        lastSurvival = Math.Max(lastSurvival, silent.Value * factor.Value);
        Store(matrix, from, factor);
    }

    private void Store(T[] matrix, int from, T factor)
    {
        for (int to = 0; to <= size; to++)
        {
            matrix[Position(from, to)] = factor * product[to];
        }
    }

    /// <summary>Stands for the matrix times e^LogScale.</summary>
    private readonly record struct ScaledMatrix(T[] Entries, double LogScale);
}

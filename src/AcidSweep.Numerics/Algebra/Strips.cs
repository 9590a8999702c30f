using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Tables of a few dozen samples, with one sample a lane. A strip holds one quantity of all of them, and a table is one
/// strip after another.
/// </summary>
internal static class Strips
{
    /// <summary>The vectors of a strip. The kernels have a variable for each.</summary>
    public const int Width = 4;
    public const int Samples = Width * Lanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Lanes> Strip(this Span<Lanes> table, int strip) => table.Slice(strip * Width, Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Lanes> Strip(this Span<Lanes> table, int first, int count) =>
        table.Slice(first * Width, count * Width);

    /// <summary>Each row of a matrix weights the strips of a table, and gives one strip of the product.</summary>
    /// <param name="matrix">The matrix, from the entry that goes with the table's first strip.</param>
    /// <param name="stride">The distance between its rows.</param>
    /// <param name="table">The strips.</param>
    /// <param name="product">It has a strip for each row.</param>
    [MethodImpl(Kernel.Hot)]
    public static void Multiply(ReadOnlySpan<double> matrix, int stride, ReadOnlySpan<Lanes> table, Span<Lanes> product)
    {
        int rows = product.Length / Width;
        int strips = table.Length / Width;

        // Two rows at a time share the loads. An odd number does its last row twice.
        for (int upper = 0; upper < rows; upper += 2)
        {
            int lower = Math.Min(upper + 1, rows - 1);
            var upperRow = matrix.Slice(upper * stride, strips);
            var lowerRow = matrix.Slice(lower * stride, strips);
            Lanes a0 = 0,
                a1 = 0,
                a2 = 0,
                a3 = 0;
            Lanes b0 = 0,
                b1 = 0,
                b2 = 0,
                b3 = 0;
            ref Lanes strip = ref MemoryMarshal.GetReference(table);
            for (int i = 0; i < upperRow.Length; i++)
            {
                Lanes a = upperRow[i];
                Lanes b = lowerRow[i];
                Lanes first = strip;
                Lanes second = Unsafe.Add(ref strip, 1);
                Lanes third = Unsafe.Add(ref strip, 2);
                Lanes fourth = Unsafe.Add(ref strip, 3);
                a0 = Lanes.MultiplyAdd(a, first, a0);
                a1 = Lanes.MultiplyAdd(a, second, a1);
                a2 = Lanes.MultiplyAdd(a, third, a2);
                a3 = Lanes.MultiplyAdd(a, fourth, a3);
                b0 = Lanes.MultiplyAdd(b, first, b0);
                b1 = Lanes.MultiplyAdd(b, second, b1);
                b2 = Lanes.MultiplyAdd(b, third, b2);
                b3 = Lanes.MultiplyAdd(b, fourth, b3);
                strip = ref Unsafe.Add(ref strip, Width);
            }

            Store(product.Strip(upper), a0, a1, a2, a3);
            Store(product.Strip(lower), b0, b1, b2, b3);
        }
    }

    /// <summary>Multiplies all that a table has of each sample by that sample's factor.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void MultiplyRows(Span<Lanes> table, double[] factors)
    {
        var strip = Lanes.Over(factors);
        for (int i = 0; i < table.Length; i++)
        {
            table[i] *= strip[i % Width];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Span<Lanes> strip, Lanes first, Lanes second, Lanes third, Lanes fourth)
    {
        strip[3] = fourth;
        strip[2] = third;
        strip[1] = second;
        strip[0] = first;
    }
}

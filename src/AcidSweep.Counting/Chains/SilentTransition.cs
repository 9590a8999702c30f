using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// exp((Q − Λ)τ), the chance to go from state to state without an event. A matrix here has one more column, the chance of
/// an event, so its rows sum to 1. All arithmetic is on non-negative numbers and rows are rescaled to that sum, so small
/// entries keep their relative accuracy through any number of squarings, whatever the eigenvalues are.
/// </summary>
internal static class SilentTransition
{
    /// <summary>Terms that sum the series to rounding for a time of up to 2 units.</summary>
    public const int Terms = 23;

    /// <summary>The largest rate at which a state is left or emits. Its inverse is the unit of time of <see cref="Series"/>.</summary>
    public static double FastestRate<T>(Chain<T> chain)
        where T : unmanaged, IScalar<T>
    {
        double fastest = 0;
        for (int i = 0; i < chain.Size; i++)
        {
            double total = chain.Intensities[i].Value;
            for (int j = 0; j < chain.Size; j++)
            {
                total += chain[i, j].Value;
            }

            fastest = Math.Max(fastest, total);
        }

        return fastest;
    }

    /// <summary>The matrices Pᵏ/k! of the chain uniformized at a rate.</summary>
    public static Span<T> Series<T>(Chain<T> chain, double rate, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        int n = chain.Size,
            length = n * (n + 1);
        var terms = workspace.Zeros<T>(Terms * length);
        var step = terms.Slice(length, length);
        for (int i = 0; i < n; i++)
        {
            T leaving = step[(i * (n + 1)) + n] = (1 / rate) * chain.Intensities[i];
            for (int j = 0; j < n; j++)
            {
                leaving += step[(i * (n + 1)) + j] = (1 / rate) * chain[i, j];
            }

            step[(i * (n + 1)) + i] = 1.0 - leaving;
            terms[(i * (n + 1)) + i] = 1.0;
        }

        for (int k = 2; k < Terms; k++)
        {
            Multiply<T>(terms.Slice((k - 1) * length, length), step, terms.Slice(k * length, length), n, 1.0 / k);
        }

        return terms;
    }

    /// <summary>The product of two such matrices, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply<T>(
        ReadOnlySpan<T> left,
        ReadOnlySpan<T> right,
        Span<T> product,
        int n,
        double factor = 1
    )
        where T : unmanaged, IArithmetic<T>
    {
        nint width = n + 1;
        int length = n * (n + 1);
        ref T a = ref MemoryMarshal.GetReference(left[..length]),
            b = ref MemoryMarshal.GetReference(right[..length]);
        ref T c = ref MemoryMarshal.GetReference(product[..length]);
        for (nint row = 0; row < length; row += width)
        {
            // Two columns at a time, to overlap their chains of additions; an odd width does one twice.
            for (nint next = 0; next < width; next += 2)
            {
                nint j = Math.Min(next, width - 2);
                T first = 0.0,
                    second = j + 1 == n ? Unsafe.Add(ref a, row + n) : 0.0;
                for (nint k = 0, at = j; k < n; k++, at += width)
                {
                    T weight = Unsafe.Add(ref a, row + k);
                    first = T.MultiplyAdd(weight, Unsafe.Add(ref b, at), first);
                    second = T.MultiplyAdd(weight, Unsafe.Add(ref b, at + 1), second);
                }

                Unsafe.Add(ref c, row + j) = factor * first;
                Unsafe.Add(ref c, row + j + 1) = factor * second;
            }
        }
    }

    /// <summary>Rescales each row to sum 1, which also supplies the series' factor e^(−time), and returns the largest chance of no event.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Normalize<T>(Span<T> matrix, int n)
        where T : unmanaged, IArithmetic<T>
    {
        T largest = 0.0;
        for (int i = 0; i < n; i++)
        {
            var row = matrix.Slice(i * (n + 1), n + 1);
            T survival = 0.0;
            foreach (T entry in row[..n])
            {
                survival += entry;
            }

            T scale = 1.0 / (survival + row[n]);
            foreach (ref T entry in row)
            {
                entry *= scale;
            }

            largest = T.IfLess(largest, survival * scale, survival * scale, largest);
        }

        return largest.Largest();
    }

    /// <summary>Sums the series at a time.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Sum<T>(ReadOnlySpan<T> series, double time, Span<T> matrix)
        where T : unmanaged, IScalar<T>
    {
        // A matrix has an even number of entries, and two sums side by side hide each other's latency.
        for (int i = 0; i < matrix.Length; i += 2)
        {
            T first = 0.0,
                second = 0.0;
            for (int at = series.Length - matrix.Length + i; at >= 0; at -= matrix.Length)
            {
                first = (time * first) + series[at];
                second = (time * second) + series[at + 1];
            }

            (matrix[i], matrix[i + 1]) = (first, second);
        }
    }

    /// <summary>Sums the series at eight times.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Sum(ReadOnlySpan<Real> series, Lanes time, Span<Lanes> matrix)
    {
        for (int next = 0; next < matrix.Length; next += 4)
        {
            // Four sums side by side; the last four may repeat two, and a matrix of two entries does both twice.
            int i = Math.Max(Math.Min(next, matrix.Length - 4), 0),
                j = Math.Min(i + 2, matrix.Length - 2);
            Lanes a = 0,
                b = 0,
                c = 0,
                d = 0;
            for (int at = series.Length - matrix.Length; at >= 0; at -= matrix.Length)
            {
                a = Lanes.MultiplyAdd(time, a, series[at + i].Value);
                b = Lanes.MultiplyAdd(time, b, series[at + i + 1].Value);
                c = Lanes.MultiplyAdd(time, c, series[at + j].Value);
                d = Lanes.MultiplyAdd(time, d, series[at + j + 1].Value);
            }

            (matrix[i], matrix[i + 1], matrix[j], matrix[j + 1]) = (a, b, c, d);
        }
    }
}

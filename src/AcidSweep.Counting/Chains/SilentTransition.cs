using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// exp((Q − Λ)τ), the chance to go from state to state without an event, where Q is the chain's generator and Λ has its
/// intensities on the diagonal. Short times are summed by uniformization (Jensen, 1953), and long ones
/// reached by squaring.
/// </summary>
/// <remarks>
/// A matrix here has n rows of n + 1 entries. The last is the chance of an event, so a row sums to 1. All arithmetic is
/// on non-negative numbers and rows are rescaled to that sum, so small entries keep their relative accuracy through any
/// number of squarings, whatever the eigenvalues are.
/// </remarks>
internal static class SilentTransition
{
    /// <summary>Terms that sum the series to rounding for a time of up to 2 units.</summary>
    public const int Terms = 23;

    /// <summary>The entries of a matrix for n states. It is always even.</summary>
    public static int Length(int n) => n * (n + 1);

    /// <summary>
    /// The largest rate at which a state is left or emits: the least at which the chain can be uniformized.
    /// </summary>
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

    /// <summary>Writes P: at each tick of a Poisson clock with this rate, the chain switches, emits or stays.</summary>
    public static void Uniformize<T>(Chain<T> chain, double rate, Span<T> step)
        where T : unmanaged, IScalar<T>
    {
        int n = chain.Size;
        double tick = 1 / rate;
        for (int i = 0; i < n; i++)
        {
            var row = step.Slice(i * (n + 1), n + 1);
            row[n] = tick * chain.Intensities[i];
            T leaving = row[n];
            for (int j = 0; j < n; j++)
            {
                row[j] = tick * chain[i, j];
                leaving += row[j];
            }

            row[i] = 1.0 - leaving;
        }
    }

    /// <summary>
    /// The matrices Pᵏ/k!, one after another, where P = I + (Q − Λ)/rate is one step of the uniformized chain. With t
    /// in units of 1/rate, the transition is e^(−t)·Σ tᵏPᵏ/k!.
    /// </summary>
    public static Span<T> Series<T>(Chain<T> chain, double rate, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        int n = chain.Size;
        int length = Length(n);
        var terms = workspace.Zeros<T>(Terms * length);
        for (int i = 0; i < n; i++)
        {
            terms[(i * (n + 1)) + i] = 1.0;
        }

        var step = terms.Slice(length, length);
        Uniformize(chain, rate, step);
        for (int k = 2; k < Terms; k++)
        {
            Multiply<T>(terms.Slice((k - 1) * length, length), step, terms.Slice(k * length, length), n, 1.0 / k);
        }

        return terms;
    }

    /// <summary>
    /// The product of two such matrices, times a factor. An event in either of them counts as an event.
    /// </summary>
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
        // The slices check the lengths once, for all the unchecked accesses below.
        int length = Length(n);
        ref T leftEntries = ref MemoryMarshal.GetReference(left[..length]);
        ref T rightEntries = ref MemoryMarshal.GetReference(right[..length]);
        ref T productEntries = ref MemoryMarshal.GetReference(product[..length]);
        nint width = n + 1;
        for (nint rowStart = 0; rowStart < length; rowStart += width)
        {
            // Two columns at a time, to overlap their chains of additions. An odd width does one column twice.
            for (nint pair = 0; pair < width; pair += 2)
            {
                nint column = Math.Min(pair, width - 2);
                bool secondIsEventColumn = column + 1 == n;
                T first = 0.0;
                T second = secondIsEventColumn ? Unsafe.Add(ref leftEntries, rowStart + n) : 0.0;
                nint position = column;
                for (nint k = 0; k < n; k++)
                {
                    T weight = Unsafe.Add(ref leftEntries, rowStart + k);
                    first = T.MultiplyAdd(weight, Unsafe.Add(ref rightEntries, position), first);
                    second = T.MultiplyAdd(weight, Unsafe.Add(ref rightEntries, position + 1), second);
                    position += width;
                }

                Unsafe.Add(ref productEntries, rowStart + column) = factor * first;
                Unsafe.Add(ref productEntries, rowStart + column + 1) = factor * second;
            }
        }
    }

    /// <summary>
    /// Rescales each row to sum 1, which also supplies the series' factor e^(−t), and returns the largest chance
    /// of no event.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static double Normalize<T>(Span<T> matrix, int n)
        where T : unmanaged, IArithmetic<T>
    {
        T largestSurvival = 0.0;
        for (int i = 0; i < n; i++)
        {
            var row = matrix.Slice(i * (n + 1), n + 1);
            T silent = 0.0;
            foreach (T entry in row[..n])
            {
                silent += entry;
            }

            T scale = 1.0 / (silent + row[n]);
            foreach (ref T entry in row)
            {
                entry *= scale;
            }

            T survival = silent * scale;
            largestSurvival = T.IfLess(largestSurvival, survival, survival, largestSurvival);
        }

        return largestSurvival.Largest();
    }

    /// <summary>Sums the series at a time, by Horner's rule. The result has yet to be normalized.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void SumSeries<T>(ReadOnlySpan<T> series, double time, Span<T> matrix)
        where T : unmanaged, IScalar<T>
    {
        // Two sums side by side hide each other's latency.
        int lastTerm = series.Length - matrix.Length;
        for (int i = 0; i < matrix.Length; i += 2)
        {
            T first = 0.0;
            T second = 0.0;
            for (int position = lastTerm + i; position >= 0; position -= matrix.Length)
            {
                first = (time * first) + series[position];
                second = (time * second) + series[position + 1];
            }

            matrix[i] = first;
            matrix[i + 1] = second;
        }
    }

    /// <summary>Sums the series at eight times. The result has yet to be normalized.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void SumSeries(ReadOnlySpan<Real> series, Lanes time, Span<Lanes> matrix)
    {
        int lastTerm = series.Length - matrix.Length;
        for (int group = 0; group < matrix.Length; group += 4)
        {
            // Two pairs of sums side by side. If only one pair is left, an earlier one, or the same, is summed again.
            int firstPair = Math.Max(Math.Min(group, matrix.Length - 4), 0);
            int secondPair = Math.Min(firstPair + 2, matrix.Length - 2);
            Lanes sumA = 0;
            Lanes sumB = 0;
            Lanes sumC = 0;
            Lanes sumD = 0;
            for (int term = lastTerm; term >= 0; term -= matrix.Length)
            {
                sumA = Lanes.MultiplyAdd(time, sumA, series[term + firstPair].Value);
                sumB = Lanes.MultiplyAdd(time, sumB, series[term + firstPair + 1].Value);
                sumC = Lanes.MultiplyAdd(time, sumC, series[term + secondPair].Value);
                sumD = Lanes.MultiplyAdd(time, sumD, series[term + secondPair + 1].Value);
            }

            matrix[firstPair] = sumA;
            matrix[firstPair + 1] = sumB;
            matrix[secondPair] = sumC;
            matrix[secondPair + 1] = sumD;
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AcidSweep.Numerics;

/// <summary>An entry of a sparse matrix.</summary>
internal readonly record struct MatrixEntry<T>(int Row, int Column, T Value);

/// <summary>
/// A sparse square matrix that row vectors are multiplied by. It is cut into slices of eight columns, and each slice
/// into the diagonals that have entries. A diagonal then takes one multiplication of eight numbers that lie side by
/// side. So a band or a lattice is eight times faster than entry by entry, and no matrix takes more multiplications.
/// </summary>
internal sealed class SlicedMatrix
{
    /// <summary>For each slice, where its diagonals begin; and then their number.</summary>
    private readonly int[] firstDiagonal;

    /// <summary>For each diagonal, where in a padded vector the numbers begin that it multiplies.</summary>
    private readonly int[] sources;
    private readonly AlignedBuffer diagonals;

    // Vectors with eight zeros at each end, which a diagonal may reach into.
    private readonly AlignedBuffer start;
    private readonly AlignedBuffer even;
    private readonly AlignedBuffer odd;

    /// <summary>Makes it. Entries in the same place add up.</summary>
    public SlicedMatrix(int size, MatrixEntry<Real>[] entries)
    {
        int slices = Lanes.VectorsFor(size);
        long[] keys = Array.ConvertAll(entries, KeyOf);
        long[] distinct = [.. new HashSet<long>(keys)];
        Array.Sort(distinct);
        sources = Array.ConvertAll(distinct, key => (int)key);
        firstDiagonal = new int[slices + 1];
        for (int slice = 0; slice <= slices; slice++)
        {
            // No source is 0, so the key is not found, and the search says where it would stand.
            firstDiagonal[slice] = ~Array.BinarySearch(distinct, (long)slice << 32);
        }

        diagonals = new(distinct.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            int diagonal = Array.BinarySearch(distinct, keys[i]);
            diagonals.Doubles[(diagonal * Lanes.Count) + (entries[i].Column % Lanes.Count)] += entries[i].Value.Value;
        }

        start = new(slices + 2);
        even = new(slices + 2);
        odd = new(slices + 2);
    }

    /// <summary>The multiplications of one product.</summary>
    public int Diagonals => sources.Length;

    /// <summary>Multiplies a vector by Σ (tM)ᵏ/k!, up to a power, by Horner's rule.</summary>
    /// <param name="vector">The vector.</param>
    /// <param name="support">It is 0 outside this, and no entry leads out of it.</param>
    /// <param name="time">The factor t.</param>
    /// <param name="highestPower">The last k.</param>
    [MethodImpl(Kernel.Hot)]
    public void ApplyExponential(Span<double> vector, (int Start, int End) support, double time, int highestPower)
    {
        vector.CopyTo(start.Doubles[Lanes.Count..]);
        if (support.End - support.Start < vector.Length)
        {
            even.Doubles.Clear();
            odd.Doubles.Clear();
        }

        int firstSlice = support.Start / Lanes.Count;
        int endSlice = Lanes.VectorsFor(support.End);
        ReadOnlySpan<Lanes> first = start.Vectors;
        ref int firstSource = ref MemoryMarshal.GetArrayDataReference(sources);
        ref Lanes firstFactors = ref MemoryMarshal.GetReference(diagonals.Vectors);
        var sum = start.Doubles;
        for (int power = highestPower; power > 0; power--)
        {
            var next = power % 2 == 0 ? even.Vectors : odd.Vectors;
            ref double previous = ref MemoryMarshal.GetReference(sum);
            Lanes scale = time / power;
            nint diagonal = firstDiagonal[firstSlice];
            for (int slice = firstSlice + 1; slice <= endSlice; slice++)
            {
                // The constructor has put every source within the padded vector.
                Lanes product = 0;
                for (nint end = firstDiagonal[slice]; diagonal < end; diagonal++)
                {
                    var source = Vector512.LoadUnsafe(ref previous, (nuint)Unsafe.Add(ref firstSource, diagonal));
                    product = Lanes.MultiplyAdd(new(source), Unsafe.Add(ref firstFactors, diagonal), product);
                }

                next[slice] = Lanes.MultiplyAdd(scale, product, first[slice]);
            }

            sum = Lanes.Flatten(next);
        }

        sum.Slice(Lanes.Count, vector.Length).CopyTo(vector);
    }

    /// <summary>The entry's slice in the upper half, and its diagonal's source in the lower.</summary>
    private static long KeyOf(MatrixEntry<Real> entry)
    {
        long slice = entry.Column / Lanes.Count;
        int source = Lanes.Count + entry.Row - (entry.Column % Lanes.Count);
        return (slice << 32) + source;
    }
}

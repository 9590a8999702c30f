using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AcidSweep.Numerics;

/// <summary>
/// LU with partial pivoting on rows of whole vectors, in a workspace. It is the inner loop of every collocation; the
/// benchmark "lu" compares it with Math.NET's. A singular matrix gives NaN, which the callers' error checks catch.
/// </summary>
internal readonly ref struct DenseLu
{
    /// <summary>A rank is these bits of an entry with its row in the rest, so that one integer maximum finds the pivot.</summary>
    private const long Magnitude = 0x7FFF_FFFF_FFFF_0000;

    private readonly Span<Lanes> matrix;
    private readonly Span<Lanes> work;
    private readonly Span<int> order;
    private readonly Span<double> inversePivots;
    private readonly int size;
    private readonly int width;

    /// <summary>Makes room for a matrix, whose rows the caller fills, padding included.</summary>
    public DenseLu(int size, Workspace workspace)
    {
        this.size = size;
        width = Lanes.For(size);
        matrix = workspace.Take<Lanes>(size * width);
        work = workspace.Take<Lanes>(width);
        order = workspace.Take<int>(size);
        inversePivots = workspace.Take<double>(size);
    }

    public Span<Lanes> Rows => matrix;

    public Span<Lanes> Row(int row) => matrix.Slice(row * width, width);

    [MethodImpl(Kernel.Hot)]
    public void Factor()
    {
        int n = size;
        nint stride = width;
        for (int i = 0; i < n; i++)
        {
            order[i] = i;
        }

        ref Lanes first = ref MemoryMarshal.GetReference(matrix);
        long best = Search(ref first, 0, 0, n, stride);
        for (int k = 0; k < n; k++)
        {
            int chosen = (int)(best & 0xFFFF);
            ref Lanes pivot = ref Unsafe.Add(ref first, k * stride);
            ref Lanes other = ref Unsafe.Add(ref first, chosen * stride);
            for (nint v = 0; v < stride; v++)
            {
                Lanes kept = Unsafe.Add(ref pivot, v);
                Unsafe.Add(ref pivot, v) = Unsafe.Add(ref other, v);
                Unsafe.Add(ref other, v) = kept;
            }

            (order[k], order[chosen]) = (order[chosen], order[k]);
            double inverse = inversePivots[k] = 1 / Entry(ref pivot, k);
            best = Eliminate(ref pivot, k, n, stride, inverse);
        }
    }

    /// <summary>Solves A x = b in place.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Solve(Span<double> b)
    {
        var x = Lanes.Flatten(work);
        x.Clear();
        for (int k = 0; k < size; k++)
        {
            x[k] = b[order[k]] - Dot(k, 0, Lanes.For(k));
        }

        x[..size].CopyTo(b);
        x.Clear();
        for (int k = size - 1; k >= 0; k--)
        {
            b[k] = x[k] = (b[k] - Dot(k, k / Lanes.Count, width)) * inversePivots[k];
        }
    }

    /// <summary>Solves Aᵀ x = b in place.</summary>
    [MethodImpl(Kernel.Hot)]
    public void SolveTransposed(Span<double> b)
    {
        // Whole vectors are updated; the entries that this spoils have been read already.
        var x = Lanes.Flatten(work);
        x.Clear();
        b[..size].CopyTo(x);
        for (int k = 0; k < size; k++)
        {
            Subtract(b[k] = x[k] * inversePivots[k], k, k / Lanes.Count, width);
        }

        b[..size].CopyTo(x);
        for (int k = size - 1; k >= 0; k--)
        {
            Subtract(b[order[k]] = x[k], k, 0, Lanes.For(k));
        }
    }

    /// <summary>
    /// One step of refinement for the derivatives of a solution: each derivative of the residual is solved for and
    /// added. Every step makes one more order exact.
    /// </summary>
    public void Refine<T>(Span<T> solution, Span<T> residual, bool transposed, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        Span<double> target = Elementary.Parts(solution),
            source = Elementary.Parts(residual),
            column = workspace.Take<double>(size);
        int parts = source.Length / residual.Length;
        for (int part = 1; part < parts; part++)
        {
            bool any = false;
            for (int i = 0; i < size; i++)
            {
                any |= (column[i] = source[(i * parts) + part]) != 0;
            }

            if (any && transposed)
            {
                SolveTransposed(column);
            }
            else if (any)
            {
                Solve(column);
            }

            for (int i = 0; i < size; i++)
            {
                target[(i * parts) + part] += column[i];
            }
        }
    }

    /// <summary>Clears column k below the pivot, leaving the multipliers there, and returns the rank of the next pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Eliminate(ref Lanes pivot, int k, int n, nint stride, double inverse)
    {
        nint home = k / Lanes.Count;
        var (lanes, lane) = (Vector512<long>.Indices, Vector512.Create((long)(k % Lanes.Count)));
        var right = new Lanes(Unsafe.Add(ref pivot, home).Vector & Vector512.GreaterThan(lanes, lane).AsDouble());
        var scale = new Lanes(
            Vector512.ConditionalSelect(
                Vector512.Equals(lanes, lane).AsDouble(),
                Vector512.Create(inverse),
                Vector512<double>.One
            )
        );

        // The rest of the row is taken a vector at a time down all rows, which keeps the loops free of inner branches.
        ref Lanes top = ref Unsafe.Add(ref pivot, home),
            end = ref Unsafe.Add(ref top, (n - k) * stride);
        Vector512<long> best = default,
            number = Vector512.Create((long)k);
        right = -inverse * right;
        for (
            ref Lanes entry = ref Unsafe.Add(ref top, stride);
            Unsafe.IsAddressLessThan(ref entry, ref end);
            entry = ref Unsafe.Add(ref entry, stride)
        )
        {
            entry = Lanes.MultiplyAdd(Entry(ref entry, k % Lanes.Count), right, entry * scale);
            best = Vector512.Max(
                best,
                (entry.Vector.AsInt64() & Vector512.Create(Magnitude)) | (number += Vector512<long>.One)
            );
        }

        for (nint v = 1; v < stride - home; v += 2)
        {
            // An odd vector left over is written twice.
            nint w = Math.Min(v + 1, stride - home - 1);
            Lanes first = -Unsafe.Add(ref top, v),
                second = -Unsafe.Add(ref top, w);
            for (
                ref Lanes entry = ref Unsafe.Add(ref top, stride);
                Unsafe.IsAddressLessThan(ref entry, ref end);
                entry = ref Unsafe.Add(ref entry, stride)
            )
            {
                Lanes factor = Entry(ref entry, k % Lanes.Count),
                    a = Unsafe.Add(ref entry, v),
                    b = Unsafe.Add(ref entry, w);
                Unsafe.Add(ref entry, v) = Lanes.MultiplyAdd(factor, first, a);
                Unsafe.Add(ref entry, w) = Lanes.MultiplyAdd(factor, second, b);
            }
        }

        return (k + 1) % Lanes.Count != 0 ? best[(k + 1) % Lanes.Count] : Search(ref pivot, k, k + 1, n, stride);
    }

    /// <summary>The best rank in a column, from its diagonal down, given the row numbered <paramref name="from"/>.</summary>
    [MethodImpl(Kernel.Hot)]
    private static long Search(ref Lanes row, int from, int column, int n, nint stride)
    {
        long best = 0;
        for (int i = column; i < n; i++)
        {
            best = Math.Max(
                best,
                (
                    BitConverter.DoubleToInt64Bits(Entry(ref Unsafe.Add(ref row, (i - from) * stride), column))
                    & Magnitude
                ) + i
            );
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Entry(ref Lanes row, int column) => Unsafe.Add(ref Unsafe.As<Lanes, double>(ref row), column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Dot(int row, int from, int to)
    {
        Lanes sum = 0;
        for (int v = from; v < to; v++)
        {
            sum = Lanes.MultiplyAdd(matrix[(row * width) + v], work[v], sum);
        }

        return sum.Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Subtract(double factor, int row, int from, int to)
    {
        for (int v = from; v < to; v++)
        {
            work[v] = Lanes.MultiplyAdd(-factor, matrix[(row * width) + v], work[v]);
        }
    }
}

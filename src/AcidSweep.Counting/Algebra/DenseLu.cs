using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AcidSweep.Counting;

/// <summary>
/// LU with partial pivoting on rows of whole vectors, in a workspace. It is the inner loop of every collocation; the
/// benchmark "lu" compares it with Math.NET's. A singular matrix gives NaN, which the callers' error checks catch.
/// </summary>
internal readonly ref struct DenseLu
{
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

    public void Factor()
    {
        int n = size;
        nint stride = width;
        for (int i = 0; i < n; i++)
        {
            order[i] = i;
        }

        ref Lanes first = ref MemoryMarshal.GetReference(matrix);
        long best = 0;
        for (int i = 0; i < n; i++)
        {
            best = Math.Max(best, Rank(Entry(ref Unsafe.Add(ref first, i * stride), 0), i));
        }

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
        Span<double> target = Elementary.Parts(solution), source = Elementary.Parts(residual), column = workspace.Take<double>(size);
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
        var scale = new Lanes(Vector512.ConditionalSelect(Vector512.Equals(lanes, lane).AsDouble(), Vector512.Create(inverse), Vector512<double>.One));
        long best = 0;
        ref Lanes row = ref pivot;
        for (int i = k + 1; i < n; i++)
        {
            row = ref Unsafe.Add(ref row, stride);
            Lanes factor = -inverse * Entry(ref row, k);
            Unsafe.Add(ref row, home) = Lanes.MultiplyAdd(factor, right, Unsafe.Add(ref row, home) * scale);
            for (nint v = home + 1; v < stride; v++)
            {
                Unsafe.Add(ref row, v) = Lanes.MultiplyAdd(factor, Unsafe.Add(ref pivot, v), Unsafe.Add(ref row, v));
            }

            long rank = Rank(Entry(ref row, k + 1), i);
            best = rank > best ? rank : best;
        }

        return best;
    }

    /// <summary>A magnitude with its row in the last bits, so that one integer maximum finds the pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Rank(double entry, int row) => (BitConverter.DoubleToInt64Bits(entry) & 0x7FFF_FFFF_FFFF_0000) + row;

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

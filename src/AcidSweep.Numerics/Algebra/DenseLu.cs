using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AcidSweep.Numerics;

/// <summary>
/// PA = LU by Gaussian elimination with partial pivoting (Golub and Van Loan, Matrix Computations, section 3.4), on
/// rows of whole vectors in a workspace. The factors overwrite the matrix: L below the diagonal, without its ones, and
/// U from the diagonal up. It is made for many small systems; the benchmark "lu" compares it with Math.NET's.
/// </summary>
/// <remarks>Nothing is thrown at a zero pivot. The solution is then not finite, which the caller must check.</remarks>
internal readonly ref struct DenseLu
{
    // A pivot key holds the leading bits of an entry's magnitude and, in the rest, its row. The bits of positive
    // doubles are ordered as the doubles are, so one integer maximum finds both the pivot and its row.
    private const long KeyMagnitude = 0x7FFF_FFFF_FFFF_0000;
    private const long KeyRow = 0xFFFF;

    private readonly Span<Lanes> matrix;

    /// <summary>The vector that a substitution works on, padded like a row.</summary>
    private readonly Span<Lanes> work;

    /// <summary>For each row of the factors, the row of the matrix that it came from.</summary>
    private readonly Span<int> permutation;

    private readonly Span<double> inversePivots;
    private readonly int size;

    /// <summary>The vectors in a row.</summary>
    private readonly int width;

    /// <summary>
    /// Makes room for a matrix. The caller fills its rows, and their padding with any finite numbers.
    /// </summary>
    public DenseLu(int size, Workspace workspace)
    {
        this.size = size;
        width = Lanes.VectorsFor(size);
        matrix = workspace.Take<Lanes>(size * width);
        work = workspace.Take<Lanes>(width);
        permutation = workspace.Take<int>(size);
        inversePivots = workspace.Take<double>(size);
    }

    /// <summary>All rows, one after another.</summary>
    public Span<Lanes> Rows => matrix;

    public Span<Lanes> Row(int row) => matrix.Slice(row * width, width);

    /// <summary>Clears a row's padding, and returns its entries for the caller to fill.</summary>
    public Span<double> RowToFill(int row)
    {
        var vectors = Row(row);
        vectors[^1] = 0;
        return Lanes.Flatten(vectors)[..size];
    }

    /// <summary>Replaces the matrix by its factors.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Factor()
    {
        int n = size;
        nint stride = width;
        for (int i = 0; i < n; i++)
        {
            permutation[i] = i;
        }

        ref Lanes firstRow = ref MemoryMarshal.GetReference(matrix);
        long pivotKey = FindPivot(ref firstRow, 0, n, stride);
        for (int k = 0; k < n; k++)
        {
            int chosen = (int)(pivotKey & KeyRow);
            ref Lanes pivotRow = ref Unsafe.Add(ref firstRow, k * stride);
            SwapRows(ref pivotRow, ref Unsafe.Add(ref firstRow, chosen * stride), stride);
            (permutation[k], permutation[chosen]) = (permutation[chosen], permutation[k]);

            double inversePivot = 1 / Entry(ref pivotRow, k);
            inversePivots[k] = inversePivot;

            // The elimination runs down all rows a vector at a time, which keeps its loops free of inner branches.
            nint pivotVector = k / Lanes.Count;
            ref Lanes top = ref Unsafe.Add(ref pivotRow, pivotVector);
            ref Lanes end = ref Unsafe.Add(ref top, (n - k) * stride);
            var keys = EliminateInPivotVector(ref top, ref end, stride, k, inversePivot);
            EliminateInLaterVectors(ref top, ref end, stride, k % Lanes.Count, stride - pivotVector - 1);

            // The next pivot has been found on the way, unless its column begins another vector.
            int nextLane = (k % Lanes.Count) + 1;
            pivotKey = nextLane < Lanes.Count ? keys[nextLane] : FindPivot(ref firstRow, k + 1, n, stride);
        }
    }

    /// <summary>Solves A x = b in place.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Solve(Span<double> b)
    {
        // L y = P b. Entries that are not yet known are 0, so the products may run over whole vectors.
        var known = Lanes.Flatten(work);
        known.Clear();
        for (int k = 0; k < size; k++)
        {
            known[k] = b[permutation[k]] - RowTimesWork(k, 0, Lanes.VectorsFor(k));
        }

        // U x = y.
        known[..size].CopyTo(b);
        known.Clear();
        for (int k = size - 1; k >= 0; k--)
        {
            double x = (b[k] - RowTimesWork(k, k / Lanes.Count, width)) * inversePivots[k];
            known[k] = x;
            b[k] = x;
        }
    }

    /// <summary>Solves Aᵀ x = b in place.</summary>
    [MethodImpl(Kernel.Hot)]
    public void SolveTransposed(Span<double> b)
    {
        // Uᵀ y = b. Whole vectors are updated; the entries that this spoils have been read already.
        var remainder = Lanes.Flatten(work);
        remainder.Clear();
        b[..size].CopyTo(remainder);
        for (int k = 0; k < size; k++)
        {
            double y = remainder[k] * inversePivots[k];
            b[k] = y;
            SubtractRowFromWork(y, k, k / Lanes.Count, width);
        }

        // Lᵀ P x = y.
        b[..size].CopyTo(remainder);
        for (int k = size - 1; k >= 0; k--)
        {
            double x = remainder[k];
            b[permutation[k]] = x;
            SubtractRowFromWork(x, k, 0, Lanes.VectorsFor(k));
        }
    }

    /// <summary>
    /// One step of iterative refinement for the derivatives of a solution x, given the residual b − Ax with its
    /// derivatives. Each derivative of the residual is solved for and added to that of x. Every step makes one more
    /// order exact, and the values are left alone.
    /// </summary>
    public void Refine<T>(Span<T> solution, Span<T> residual, bool transposed, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var solutionParts = Elementary.Parts(solution);
        var residualParts = Elementary.Parts(residual);
        var correction = workspace.Take<double>(size);
        int partsPerScalar = residualParts.Length / residual.Length;
        for (int part = 1; part < partsPerScalar; part++)
        {
            for (int i = 0; i < size; i++)
            {
                correction[i] = residualParts[(i * partsPerScalar) + part];
            }

            SolveUnlessZero(correction, transposed);
            for (int i = 0; i < size; i++)
            {
                solutionParts[(i * partsPerScalar) + part] += correction[i];
            }
        }
    }

    /// <summary>The largest pivot key in a column, from its diagonal down.</summary>
    [MethodImpl(Kernel.Hot)]
    private static long FindPivot(ref Lanes firstRow, int column, int n, nint stride)
    {
        long largestKey = 0;
        for (int row = column; row < n; row++)
        {
            double entry = Entry(ref Unsafe.Add(ref firstRow, row * stride), column);
            long magnitude = BitConverter.DoubleToInt64Bits(entry) & KeyMagnitude;
            largestKey = Math.Max(largestKey, magnitude + row);
        }

        return largestKey;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapRows(ref Lanes one, ref Lanes other, nint stride)
    {
        for (nint v = 0; v < stride; v++)
        {
            Lanes kept = Unsafe.Add(ref one, v);
            Unsafe.Add(ref one, v) = Unsafe.Add(ref other, v);
            Unsafe.Add(ref other, v) = kept;
        }
    }

    /// <summary>
    /// Step k of the elimination in the vector that holds column k, in the rows below <paramref name="top"/> and before
    /// <paramref name="end"/>. Column k becomes the multipliers, and those left of it stay. Returns each column's
    /// largest pivot key.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<long> EliminateInPivotVector(
        ref Lanes top,
        ref Lanes end,
        nint stride,
        int k,
        double inversePivot
    )
    {
        int lane = k % Lanes.Count;
        var pivotLane = Vector512.Create((long)lane);
        var rightOfPivot = new Lanes(top.Vector & Vector512.GreaterThan(Vector512<long>.Indices, pivotLane).AsDouble());
        var scale = new Lanes(
            Vector512.ConditionalSelect(
                Vector512.Equals(Vector512<long>.Indices, pivotLane).AsDouble(),
                Vector512.Create(inversePivot),
                Vector512<double>.One
            )
        );
        Lanes update = -inversePivot * rightOfPivot;

        var largestKeys = Vector512<long>.Zero;
        var row = Vector512.Create((long)k);
        ref Lanes entries = ref Unsafe.Add(ref top, stride);
        while (Unsafe.IsAddressLessThan(ref entries, ref end))
        {
            entries = Lanes.MultiplyAdd(Entry(ref entries, lane), update, entries * scale);
            row += Vector512<long>.One;
            var magnitudes = entries.Vector.AsInt64() & Vector512.Create(KeyMagnitude);
            largestKeys = Vector512.Max(largestKeys, magnitudes | row);
            entries = ref Unsafe.Add(ref entries, stride);
        }

        return largestKeys;
    }

    /// <summary>
    /// The same step in the <paramref name="count"/> vectors to the right, with the multipliers now in
    /// <paramref name="lane"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void EliminateInLaterVectors(ref Lanes top, ref Lanes end, nint stride, int lane, nint count)
    {
        // Two vectors share each load of a multiplier. An odd one left over is computed twice, to the same result.
        for (nint first = 1; first <= count; first += 2)
        {
            nint second = Math.Min(first + 1, count);
            Lanes firstUpdate = -Unsafe.Add(ref top, first);
            Lanes secondUpdate = -Unsafe.Add(ref top, second);
            ref Lanes entries = ref Unsafe.Add(ref top, stride);
            while (Unsafe.IsAddressLessThan(ref entries, ref end))
            {
                Lanes multiplier = Entry(ref entries, lane);
                Lanes firstEntries = Unsafe.Add(ref entries, first);
                Lanes secondEntries = Unsafe.Add(ref entries, second);
                Unsafe.Add(ref entries, first) = Lanes.MultiplyAdd(multiplier, firstUpdate, firstEntries);
                Unsafe.Add(ref entries, second) = Lanes.MultiplyAdd(multiplier, secondUpdate, secondEntries);
                entries = ref Unsafe.Add(ref entries, stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Entry(ref Lanes row, int column) => Unsafe.Add(ref Unsafe.As<Lanes, double>(ref row), column);

    /// <summary>Directions that nothing was seeded in have a zero right side, and cost no solve.</summary>
    private void SolveUnlessZero(Span<double> b, bool transposed)
    {
        if (IsZero(b))
        {
            return;
        }

        if (transposed)
        {
            SolveTransposed(b);
        }
        else
        {
            Solve(b);
        }
    }

    private static bool IsZero(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (value != 0)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RowTimesWork(int row, int fromVector, int toVector)
    {
        Lanes sum = 0;
        for (int v = fromVector; v < toVector; v++)
        {
            sum = Lanes.MultiplyAdd(matrix[(row * width) + v], work[v], sum);
        }

        return sum.Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SubtractRowFromWork(double factor, int row, int fromVector, int toVector)
    {
        for (int v = fromVector; v < toVector; v++)
        {
            work[v] = Lanes.MultiplyAdd(-factor, matrix[(row * width) + v], work[v]);
        }
    }
}

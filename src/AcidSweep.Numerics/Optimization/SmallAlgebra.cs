using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Algebra on the few numbers of an optimizer's step, where a library's allocations would cost more than the model.
/// Matrices are square and stored by rows.
/// </summary>
internal static class SmallAlgebra
{
    /// <summary>The inner product, over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>The largest magnitude. It is NaN if any entry is, so it also tells whether all are finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double InfinityNorm(ReadOnlySpan<double> vector)
    {
        double largest = 0;
        foreach (double value in vector)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>The length of a vector, also where its entries' squares would overflow or underflow.</summary>
    public static double EuclideanNorm(ReadOnlySpan<double> vector)
    {
        double largest = InfinityNorm(vector);
        if (!double.IsNormal(largest))
        {
            return largest;
        }

        double sum = 0;
        foreach (double value in vector)
        {
            sum += (value / largest) * (value / largest);
        }

        return largest * Math.Sqrt(sum);
    }

    /// <summary>The middle one of some values, or the greater of the two in the middle.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public static double[] UnitVector(int coordinate, int dimension)
    {
        var vector = new double[dimension];
        vector[coordinate] = 1;
        return vector;
    }

    /// <summary>aᵀ·matrix·b.</summary>
    public static double QuadraticForm(double[] matrix, double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] == 0 ? 0 : a[i] * Dot(b, matrix.AsSpan(i * b.Length));
        }

        return sum;
    }

    /// <summary>
    /// The eigenvalues and unit eigenvectors of a symmetric matrix of n rows. A row of zeros keeps its own axis, and a
    /// matrix that is not finite counts as zero.
    /// </summary>
    public static (double[] Values, double[][] Vectors) Diagonalize(double[] matrix, int n)
    {
        if (n == 1)
        {
            return (
                [double.IsFinite(matrix[0]) ? matrix[0] : 0],
                [
                    [1],
                ]
            );
        }

        var values = new double[n];
        double[][] vectors = [.. Enumerable.Range(0, n).Select(i => UnitVector(i, n))];
        int[] used = [.. Enumerable.Range(0, n).Where(i => InfinityNorm(matrix.AsSpan(i * n, n)) > 0)];
        double largest = InfinityNorm(matrix);
        if (!double.IsNormal(largest))
        {
            return (values, vectors);
        }

        var block = Matrix<double>.Build.Dense(used.Length, used.Length, (i, j) =>
            matrix[(used[i] * n) + used[j]] / largest
        );
        var decomposition = block.Evd(Symmetricity.Symmetric);
        for (int k = 0; k < used.Length; k++)
        {
            values[used[k]] = largest * decomposition.EigenValues[k].Real;
            for (int i = 0; i < used.Length; i++)
            {
                vectors[used[k]][used[i]] = decomposition.EigenVectors[i, k];
            }
        }

        return (values, vectors);
    }

    /// <summary>Adds factor·vector to the target, over the target's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += factor * vector[i];
        }
    }

    /// <summary>Writes a − b to <paramref name="difference"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> difference)
    {
        for (int i = 0; i < difference.Length; i++)
        {
            difference[i] = a[i] - b[i];
        }
    }

    /// <summary>a − b, as a new vector.</summary>
    public static double[] Difference(double[] a, double[] b)
    {
        var difference = new double[a.Length];
        Subtract(a, b, difference);
        return difference;
    }

    /// <summary>factor·vector, as a new vector.</summary>
    public static double[] Scaled(double factor, double[] vector)
    {
        var scaled = new double[vector.Length];
        AddScaled(scaled, factor, vector);
        return scaled;
    }

    /// <summary>A copy by a plain loop, which spares a few numbers the overhead of a block copy.</summary>
    public static double[] Copy(double[] vector)
    {
        var copy = new double[vector.Length];
        for (int i = 0; i < vector.Length; i++)
        {
            copy[i] = vector[i];
        }

        return copy;
    }

    /// <summary>Adds factor·v·vᵀ to a matrix.</summary>
    public static void AddOuterProduct(Span<double> matrix, double factor, ReadOnlySpan<double> vector)
    {
        int n = vector.Length;
        for (int i = 0; i < n; i++)
        {
            AddScaled(matrix.Slice(i * n, n), factor * vector[i], vector);
        }
    }

    /// <summary>Makes a matrix of n rows a multiple of the identity.</summary>
    public static void SetScaledIdentity(Span<double> matrix, int n, double scale)
    {
        matrix.Clear();
        for (int i = 0; i < n; i++)
        {
            matrix[(i * n) + i] = scale;
        }
    }

    /// <summary>
    /// Solves a linear system by Gaussian elimination with partial pivoting. The solution replaces the right side, and
    /// the matrix is overwritten. A singular matrix gives entries that are not finite.
    /// </summary>
    public static void SolveInPlace(Span<double> matrix, Span<double> rightSide)
    {
        int n = rightSide.Length;
        for (int column = 0; column < n; column++)
        {
            SwapInPivotRow(matrix, rightSide, column);
            EliminateBelow(matrix, rightSide, column);
        }

        for (int i = n - 1; i >= 0; i--)
        {
            var row = matrix.Slice(i * n, n);
            double solvedTerms = Dot(row[(i + 1)..], rightSide[(i + 1)..]);
            rightSide[i] = (rightSide[i] - solvedTerms) / row[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapInPivotRow(Span<double> matrix, Span<double> rightSide, int column)
    {
        int n = rightSide.Length;
        int pivot = column;
        for (int i = column + 1; i < n; i++)
        {
            if (Math.Abs(matrix[(i * n) + column]) > Math.Abs(matrix[(pivot * n) + column]))
            {
                pivot = i;
            }
        }

        if (pivot == column)
        {
            return;
        }

        var upperRow = matrix.Slice(column * n, n);
        var pivotRow = matrix.Slice(pivot * n, n);
        for (int j = column; j < n; j++)
        {
            (upperRow[j], pivotRow[j]) = (pivotRow[j], upperRow[j]);
        }

        (rightSide[column], rightSide[pivot]) = (rightSide[pivot], rightSide[column]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void EliminateBelow(Span<double> matrix, Span<double> rightSide, int column)
    {
        int n = rightSide.Length;
        var pivotRow = matrix.Slice((column * n) + column, n - column);
        for (int i = column + 1; i < n; i++)
        {
            var row = matrix.Slice((i * n) + column, n - column);
            double factor = row[0] / pivotRow[0];
            if (factor != 0)
            {
                AddScaled(row, -factor, pivotRow);
                rightSide[i] -= factor * rightSide[column];
            }
        }
    }
}

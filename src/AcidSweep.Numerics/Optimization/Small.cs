using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>Algebra on the few numbers of an optimizer's step, where a library's allocations would cost more than the model.</summary>
internal static class Small
{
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

    /// <summary>The largest magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Norm(ReadOnlySpan<double> a)
    {
        double largest = 0;
        foreach (double value in a)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> a)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += factor * a[i];
        }
    }

    public static double[] Copy(double[] a)
    {
        var copy = new double[a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            copy[i] = a[i];
        }

        return copy;
    }

    /// <summary>a + factor·b.</summary>
    public static double[] Sum(double[] a, double factor, double[] b)
    {
        double[] sum = Copy(a);
        AddScaled(sum, factor, b);
        return sum;
    }

    /// <summary>Adds factor·a·aᵀ to a matrix stored by rows.</summary>
    public static void AddOuter(Span<double> matrix, double factor, ReadOnlySpan<double> a)
    {
        for (int i = 0; i < a.Length; i++)
        {
            AddScaled(matrix.Slice(i * a.Length, a.Length), factor * a[i], a);
        }
    }

    public static double[] Identity(int size, double scale)
    {
        var matrix = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            matrix[i * (size + 1)] = scale;
        }

        return matrix;
    }

    /// <summary>Solves a system in place by elimination with partial pivoting.</summary>
    public static void Solve(Span<double> matrix, Span<double> right)
    {
        int n = right.Length;
        for (int k = 0; k < n; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < n; i++)
            {
                pivot = Math.Abs(matrix[(i * n) + k]) > Math.Abs(matrix[(pivot * n) + k]) ? i : pivot;
            }

            for (int j = k; j < n; j++)
            {
                (matrix[(k * n) + j], matrix[(pivot * n) + j]) = (matrix[(pivot * n) + j], matrix[(k * n) + j]);
            }

            (right[k], right[pivot]) = (right[pivot], right[k]);
            for (int i = k + 1; i < n; i++)
            {
                if (matrix[(i * n) + k] / matrix[(k * n) + k] is not 0 and var factor)
                {
                    AddScaled(matrix.Slice((i * n) + k, n - k), -factor, matrix.Slice((k * n) + k, n - k));
                    right[i] -= factor * right[k];
                }
            }
        }

        for (int k = n - 1; k >= 0; k--)
        {
            right[k] =
                (right[k] - Dot(matrix.Slice((k * n) + k + 1, n - k - 1), right[(k + 1)..])) / matrix[(k * n) + k];
        }
    }
}

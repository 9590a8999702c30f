using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Linear least squares with a ridge, for rows that come a table of <see cref="Strips"/> at a time. Householder
/// reflections fold each table into the triangle R of a QR factorization, so no row is kept. The normal equations
/// would square the condition, and lose half the digits of a fit with nearly dependent columns.
/// </summary>
internal sealed class StreamingLeastSquares
{
    private readonly int columns;

    /// <summary>R by rows, each followed by its entry of Qᵀb.</summary>
    private readonly double[] triangle;

    /// <summary>Minimizes |Ax − b|² + Σ (ridgeᵢ·xᵢ)².</summary>
    public StreamingLeastSquares(ReadOnlySpan<double> ridges)
    {
        columns = ridges.Length;
        triangle = new double[columns * (columns + 1)];
        for (int i = 0; i < columns; i++)
        {
            Row(i)[i] = ridges[i];
        }
    }

    /// <summary>Takes in a strip for each column of A, and then one of b. It overwrites them.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Add(Span<Lanes> table)
    {
        for (int pivot = 0; pivot < columns; pivot++)
        {
            var own = table.Strip(pivot);
            double square = LongVectors.Dot(own, own);
            var row = Row(pivot);
            if (square == 0)
            {
                continue;
            }

            // The reflection is I − τvvᵀ, where v is 1 in the triangle's row and a multiple of the strip below it.
            double diagonal = row[pivot];
            double reflected = -Math.CopySign(Math.Sqrt((diagonal * diagonal) + square), diagonal);
            double tau = (reflected - diagonal) / reflected;
            double scale = 1 / (diagonal - reflected);
            Lanes v0 = scale * own[0];
            Lanes v1 = scale * own[1];
            Lanes v2 = scale * own[2];
            Lanes v3 = scale * own[3];
            row[pivot] = reflected;
            for (int column = pivot + 1; column < row.Length; column++)
            {
                var strip = table.Strip(column);
                Lanes firstHalf = Lanes.MultiplyAdd(v0, strip[0], v1 * strip[1]);
                Lanes secondHalf = Lanes.MultiplyAdd(v2, strip[2], v3 * strip[3]);
                double change = -tau * (row[column] + (firstHalf + secondHalf).Sum());
                row[column] += change;
                strip[0] = Lanes.MultiplyAdd(change, v0, strip[0]);
                strip[1] = Lanes.MultiplyAdd(change, v1, strip[1]);
                strip[2] = Lanes.MultiplyAdd(change, v2, strip[2]);
                strip[3] = Lanes.MultiplyAdd(change, v3, strip[3]);
            }
        }
    }

    /// <summary>The best x for the rows so far.</summary>
    public double[] Solve()
    {
        var x = new double[columns];
        for (int i = 0; i < columns; i++)
        {
            x[i] = Row(i)[columns];
        }

        SubstituteBack(x);
        return x;
    }

    /// <summary>Multiplies a vector by the inverse of RᵀR, the matrix of the normal equations.</summary>
    public void SolveNormalEquations(Span<double> vector)
    {
        for (int i = 0; i < columns; i++)
        {
            vector[i] /= Row(i)[i];
            SmallAlgebra.AddScaled(vector[(i + 1)..], -vector[i], Row(i)[(i + 1)..columns]);
        }

        SubstituteBack(vector);
    }

    private Span<double> Row(int i) => triangle.AsSpan(i * (columns + 1), columns + 1);

    private void SubstituteBack(Span<double> vector)
    {
        for (int i = columns - 1; i >= 0; i--)
        {
            vector[i] = (vector[i] - LongVectors.Dot(Row(i)[(i + 1)..columns], vector[(i + 1)..])) / Row(i)[i];
        }
    }
}

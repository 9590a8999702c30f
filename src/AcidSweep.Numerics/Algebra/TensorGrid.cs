using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>The product of Chebyshev nodes in a cube, the last coordinate varying fastest, and polynomials in the same order.</summary>
internal readonly record struct TensorGrid(int Size, int Dimensions)
{
    public int Count =>
        Dimensions switch
        {
            0 => 1,
            1 => Size,
            2 => Size * Size,
            _ => Size * Size * Size,
        };

    public void Node(int index, Span<double> point)
    {
        for (int d = Dimensions - 1; d >= 0; d--, index /= Size)
        {
            point[d] = ChebyshevGrid.Nodes(Size).Points[index % Size];
        }
    }

    /// <summary>
    /// One of a spread of test points that reaches both ends: every other midpoint, or three nodes, in each direction.
    /// Returns false past the last.
    /// </summary>
    public bool Probe(int index, bool between, Span<double> point)
    {
        for (int d = 0, count = between ? (Size + 1) / 2 : 3; d < Dimensions; d++, index /= count)
        {
            point[d] = between
                ? ChebyshevGrid.Midpoints(Size).Points[Math.Min(2 * (index % count), Size - 2)]
                : ChebyshevGrid.Nodes(Size).Points[index % count * (Size - 1) / 2];
        }

        return index == 0;
    }

    /// <summary>A polynomial's value, by Clenshaw's recurrence in each coordinate.</summary>
    [MethodImpl(Kernel.Hot)]
    public T Evaluate<T>(ReadOnlySpan<T> coefficients, ReadOnlySpan<T> point)
        where T : unmanaged, IArithmetic<T>
    {
        if (point.IsEmpty)
        {
            return coefficients[0];
        }

        T current = 0.0,
            last = 0.0,
            twice = 2.0 * point[0];
        for (int j = Size - 1, block = coefficients.Length / Size; j >= 0; j--)
        {
            T inner = block == 1 ? coefficients[j] : Evaluate(coefficients.Slice(j * block, block), point[1..]);
            (current, last) = (T.MultiplyAdd(j == 0 ? point[0] : twice, current, inner - last), current);
        }

        return current;
    }

    /// <summary>The coefficients of a polynomial's partial derivative.</summary>
    public void Differentiate<T>(ReadOnlySpan<T> coefficients, int dimension, Span<T> slopes)
        where T : unmanaged, IArithmetic<T>
    {
        int stride = (this with { Dimensions = Dimensions - 1 - dimension }).Count;
        for (int i = Count - 1; i >= 0; i--)
        {
            int j = i / stride % Size;
            T slope = j + 1 < Size ? 2.0 * (j + 1) * coefficients[i + stride] : 0.0;
            slope += j + 2 < Size ? slopes[i + (2 * stride)] : 0.0;
            slopes[i] = j == 0 ? 0.5 * slope : slope;
        }
    }
}

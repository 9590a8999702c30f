using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// A spread of points of a <see cref="TensorGrid"/> at which to test a polynomial. Each reaches both ends.
/// </summary>
internal enum Probes
{
    /// <summary>Every other midpoint, and the last, in each direction.</summary>
    BetweenNodes,

    /// <summary>The first, the middle and the last node in each direction.</summary>
    AtNodes,
}

/// <summary>
/// The product of Chebyshev nodes in the cube [−1, 1]ᵈ, the last coordinate varying fastest. The coefficients of a
/// polynomial in the products of Chebyshev polynomials are kept in the same order. With no dimensions there is one
/// node, and a polynomial is a constant.
/// </summary>
internal readonly struct TensorGrid(int size, int dimensions)
{
    private const int ProbedNodes = 3;

    /// <summary>The nodes, and the polynomials, in each direction.</summary>
    public int Size { get; } = size;

    public int Dimensions { get; } = dimensions;

    /// <summary>The nodes, and the coefficients, in all.</summary>
    public int Count { get; } = Power(size, dimensions);

    /// <summary>Writes the coordinates of a node.</summary>
    public void Node(int index, Span<double> point)
    {
        for (int d = Dimensions - 1; d >= 0; d--)
        {
            point[d] = ChebyshevGrid.Nodes(Size).Points[index % Size];
            index /= Size;
        }
    }

    public int ProbeCount(Probes probes) => Power(ProbesPerDirection(probes), Dimensions);

    /// <summary>Writes the coordinates of one of the <see cref="ProbeCount"/> test points.</summary>
    public void Probe(Probes probes, int index, Span<double> point)
    {
        int perDirection = ProbesPerDirection(probes);
        for (int d = 0; d < Dimensions; d++)
        {
            int position = index % perDirection;
            point[d] =
                probes == Probes.BetweenNodes
                    ? ChebyshevGrid.Midpoints(Size).Points[Math.Min(2 * position, Size - 2)]
                    : ChebyshevGrid.Nodes(Size).Points[position * (Size - 1) / 2];
            index /= perDirection;
        }
    }

    /// <summary>A polynomial's value, by the recurrence of Clenshaw (1955) in each coordinate.</summary>
    [MethodImpl(Kernel.Hot)]
    public T Evaluate<T>(ReadOnlySpan<T> coefficients, ReadOnlySpan<T> point)
        where T : unmanaged, IArithmetic<T>
    {
        if (point.IsEmpty)
        {
            return coefficients[0];
        }

        // Each coefficient in the first coordinate is a polynomial in the others, and takes up one block.
        int block = coefficients.Length / Size;
        T twiceX = 2.0 * point[0];
        T current = 0.0;
        T previous = 0.0;
        for (int j = Size - 1; j >= 0; j--)
        {
            T coefficient = block == 1 ? coefficients[j] : Evaluate(coefficients.Slice(j * block, block), point[1..]);
            T factor = j == 0 ? point[0] : twiceX;
            T next = T.MultiplyAdd(factor, current, coefficient - previous);
            previous = current;
            current = next;
        }

        return current;
    }

    /// <summary>
    /// The coefficients c′ of a polynomial's partial derivative, by c′ⱼ = 2(j + 1)cⱼ₊₁ + c′ⱼ₊₂ from the top down, with
    /// c′₀ halved.
    /// </summary>
    public void Differentiate<T>(ReadOnlySpan<T> coefficients, int dimension, Span<T> derivative)
        where T : unmanaged, IArithmetic<T>
    {
        int stride = Power(Size, Dimensions - 1 - dimension);
        for (int i = Count - 1; i >= 0; i--)
        {
            int j = i / stride % Size;
            T fromNext = j + 1 < Size ? 2.0 * (j + 1) * coefficients[i + stride] : 0.0;
            T fromHigher = j + 2 < Size ? derivative[i + (2 * stride)] : 0.0;
            T sum = fromNext + fromHigher;
            derivative[i] = j == 0 ? 0.5 * sum : sum;
        }
    }

    private static int Power(int factor, int exponent)
    {
        int product = 1;
        for (int i = 0; i < exponent; i++)
        {
            product *= factor;
        }

        return product;
    }

    private int ProbesPerDirection(Probes probes) => probes == Probes.BetweenNodes ? (Size + 1) / 2 : ProbedNodes;
}

using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// The nodes of a <see cref="ChebyshevGrid"/> in Leja's order, and then its midpoints, with the polynomials tabulated
/// point by point. In that order the first few nodes are always well spread, which does what pivoting would (Reichel,
/// "Newton interpolation at Leja points", 1990).
/// </summary>
internal sealed class LejaGrid
{
    private static readonly LejaGrid?[] Cache = new LejaGrid?[ChebyshevGrid.MaxSize + 1];

    private readonly int size;
    private readonly double[] points;
    private readonly double[] values;
    private readonly double[] slopes;

    private LejaGrid(int size)
    {
        this.size = size;
        points = new double[(2 * size) - 1];
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = ChebyshevGrid.Point(i < size ? i : i - size + 0.5, size);
        }

        Order(points.AsSpan(0, size));
        values = new double[points.Length * size];
        slopes = new double[points.Length * size];
        for (int i = 0; i < points.Length; i++)
        {
            ChebyshevGrid.Basis(points[i], values.AsSpan(i * size, size), slopes.AsSpan(i * size, size));
        }
    }

    /// <summary>The nodes from −1 on, and then the midpoints.</summary>
    public ReadOnlySpan<double> Points => points;

    public static LejaGrid Of(int size) => Cache[size] ??= new(size);

    /// <summary>Every polynomial at one point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> ValuesAt(int point) => values.AsSpan(point * size, size);

    /// <summary>Every polynomial's slope at one point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> SlopesAt(int point) => slopes.AsSpan(point * size, size);

    /// <summary>
    /// Each node after the first is the one with the largest product of distances to those before it.
    /// </summary>
    private static void Order(Span<double> nodes)
    {
        Span<double> products = stackalloc double[nodes.Length];
        products.Fill(1);
        for (int next = 1; next < nodes.Length; next++)
        {
            int farthest = next;
            for (int i = next; i < nodes.Length; i++)
            {
                products[i] *= Math.Abs(nodes[i] - nodes[next - 1]);
                farthest = products[i] > products[farthest] ? i : farthest;
            }

            (nodes[next], nodes[farthest]) = (nodes[farthest], nodes[next]);
            (products[next], products[farthest]) = (products[farthest], products[next]);
        }
    }
}

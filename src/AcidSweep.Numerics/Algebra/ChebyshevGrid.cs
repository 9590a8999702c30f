using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Points in [−1, 1], with the Chebyshev polynomials T₀, T₁, … and their slopes tabulated there. The points are padded
/// to whole vectors by repeating the last. Grids are cached and shared between threads, so nobody may write to one.
/// </summary>
internal sealed class ChebyshevGrid
{
    /// <summary>The most polynomials. A dense solve costs the cube of their number.</summary>
    public const int MaxSize = 256;

    private static readonly ChebyshevGrid?[] NodeCache = new ChebyshevGrid?[MaxSize + 1];
    private static readonly ChebyshevGrid?[] MidpointCache = new ChebyshevGrid?[MaxSize + 1];

    private readonly int size;

    // For each vector of points, one vector a polynomial.
    private readonly double[] values;
    private readonly double[] slopes;

    private ChebyshevGrid(int size, int pointCount, double offset)
    {
        this.size = size;
        Vectors = Lanes.VectorsFor(pointCount);
        Points = new double[Vectors * Lanes.Count];
        values = new double[Points.Length * size];
        slopes = new double[Points.Length * size];

        Span<double> valuesAtPoint = stackalloc double[size];
        Span<double> slopesAtPoint = stackalloc double[size];
        for (int i = 0; i < Points.Length; i++)
        {
            Points[i] = Point(Math.Min(i, pointCount - 1) + offset, size);
            Basis(Points[i], valuesAtPoint, slopesAtPoint);
            for (int degree = 0; degree < size; degree++)
            {
                values[IndexOf(i, degree)] = valuesAtPoint[degree];
                slopes[IndexOf(i, degree)] = slopesAtPoint[degree];
            }
        }
    }

    /// <summary>The number of vectors of points.</summary>
    public int Vectors { get; }

    /// <summary>The points, in increasing order.</summary>
    public double[] Points { get; }

    /// <summary>The Chebyshev-Lobatto nodes: the extrema of the last polynomial, both ends included.</summary>
    public static ChebyshevGrid Nodes(int size) => NodeCache[size] ??= new(size, pointCount: size, offset: 0);

    /// <summary>The points between the nodes, where an interpolant errs most.</summary>
    public static ChebyshevGrid Midpoints(int size) =>
        MidpointCache[size] ??= new(size, pointCount: size - 1, offset: 0.5);

    /// <summary>
    /// The node with this number, of <paramref name="size"/> nodes. A fraction gives a point between two.
    /// </summary>
    public static double Point(double position, int size) => -double.CosPi(position / (size - 1));

    /// <summary>The first polynomials at x, by Tⱼ = 2x·Tⱼ₋₁ − Tⱼ₋₂, and their slopes, by its derivative.</summary>
    public static void Basis(double x, Span<double> values, Span<double> slopes)
    {
        values[0] = 1;
        slopes[0] = 0;
        if (values.Length > 1)
        {
            values[1] = x;
            slopes[1] = 1;
        }

        for (int j = 2; j < values.Length; j++)
        {
            values[j] = (2 * x * values[j - 1]) - values[j - 2];
            slopes[j] = (2 * values[j - 1]) + (2 * x * slopes[j - 1]) - slopes[j - 2];
        }
    }

    /// <summary>Every polynomial at one vector of points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Lanes> ValuesAt(int vector) => Lanes.Over(values).Slice(vector * size, size);

    /// <summary>Every polynomial's slope at one vector of points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Lanes> SlopesAt(int vector) => Lanes.Over(slopes).Slice(vector * size, size);

    /// <summary>One polynomial at one point.</summary>
    public double Value(int point, int degree) => values[IndexOf(point, degree)];

    /// <summary>One polynomial's slope at one point.</summary>
    public double Slope(int point, int degree) => slopes[IndexOf(point, degree)];

    private int IndexOf(int point, int degree) => Lanes.FlatIndex(point, degree, size);
}

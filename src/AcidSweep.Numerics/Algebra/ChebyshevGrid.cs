namespace AcidSweep.Numerics;

/// <summary>Points in [−1, 1] with the first Chebyshev polynomials and their slopes there, padded to whole vectors with the last point.</summary>
internal sealed class ChebyshevGrid
{
    public const int MaxSize = 256;
    private static readonly ChebyshevGrid?[] NodeCache = new ChebyshevGrid?[MaxSize + 1];
    private static readonly ChebyshevGrid?[] MidpointCache = new ChebyshevGrid?[MaxSize + 1];

    private ChebyshevGrid(int size, int count, double offset)
    {
        Width = Lanes.For(count);
        int padded = Width * Lanes.Count;
        (Points, Values, Slopes) = (new double[padded], new double[padded * size], new double[padded * size]);
        for (int i = 0; i < padded; i++)
        {
            Points[i] = Point(Math.Min(i, count - 1) + offset, size);
            double value = 1,
                lastValue = Points[i],
                slope = 0,
                lastSlope = 1;
            for (int j = 0; j < size; j++)
            {
                int at = (((i / Lanes.Count * size) + j) * Lanes.Count) + (i % Lanes.Count);
                (Values[at], Slopes[at]) = (value, slope);
                (slope, lastSlope) = ((2 * value) + (2 * Points[i] * slope) - lastSlope, slope);
                (value, lastValue) = ((2 * Points[i] * value) - lastValue, value);
            }
        }
    }

    /// <summary>The number of vectors of points.</summary>
    public int Width { get; }

    public double[] Points { get; }

    /// <summary>For each vector of points, one vector a polynomial.</summary>
    public double[] Values { get; }

    public double[] Slopes { get; }

    /// <summary>The extrema of the last polynomial, both ends included.</summary>
    public static ChebyshevGrid Nodes(int size) => NodeCache[size] ??= new(size, size, 0);

    /// <summary>The points between the nodes, where an interpolant errs most.</summary>
    public static ChebyshevGrid Midpoints(int size) => MidpointCache[size] ??= new(size, size - 1, 0.5);

    public static double Point(double position, int size) => -double.CosPi(position / (size - 1));

    /// <summary>The first polynomials and their slopes at x.</summary>
    public static void Basis(double x, Span<double> values, Span<double> slopes)
    {
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = j < 2 ? (j == 0 ? 1 : x) : (2 * x * values[j - 1]) - values[j - 2];
            slopes[j] = j < 2 ? j : (2 * values[j - 1]) + (2 * x * slopes[j - 1]) - slopes[j - 2];
        }
    }
}

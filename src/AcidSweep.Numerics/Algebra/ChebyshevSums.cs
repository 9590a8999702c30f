using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Σ weight·T(point) over a list of weighted points, for every polynomial T of a <see cref="TensorGrid"/>. This is a
/// quadrature rule applied to the whole basis. The caller fills <see cref="Weights"/> and <see cref="Coordinates"/>,
/// eight points a vector.
/// </summary>
internal readonly ref struct ChebyshevSums
{
    private readonly int size;
    private readonly int dimensions;
    private readonly int vectors;
    private readonly Span<Lanes> coordinates;

    /// <summary>Two lists a dimension, for the two terms that the recurrence in that coordinate carries.</summary>
    private readonly Span<Lanes> terms;

    /// <summary>The sums in the last coordinate, lane by lane, for an even number of polynomials.</summary>
    private readonly Span<Lanes> laneSums;

    public ChebyshevSums(TensorGrid grid, int vectors, Workspace workspace)
    {
        size = grid.Size;
        dimensions = grid.Dimensions;
        this.vectors = vectors;
        coordinates = workspace.Take<Lanes>(dimensions * vectors);
        terms = workspace.Take<Lanes>(2 * Math.Max(dimensions, 1) * vectors);
        laneSums = workspace.Take<Lanes>(size + (size % 2));
    }

    /// <summary>The weight of each point. <see cref="Compute"/> overwrites them.</summary>
    public Span<Lanes> Weights
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => terms[..vectors];
    }

    /// <summary>One coordinate of each point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Lanes> Coordinates(int dimension) => coordinates.Slice(dimension * vectors, vectors);

    /// <summary>Writes the sums, in the grid's order. The grid must have a dimension.</summary>
    public void Compute(Span<double> sums) => SumFrom(0, sums);

    /// <summary>
    /// Σ weight·Tⱼ(x) for an even number of polynomials. A recurrence waits for its own last term, so those of four
    /// vectors, A to D, run side by side. Each advances by two degrees a pass, which needs no copies between registers.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static void SumLaneByLane<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> weights, Span<T> totals)
        where T : unmanaged, ILanes<T>
    {
        totals.Clear();
        for (int k = 0; k < x.Length; k += 4)
        {
            T xA = x[k];
            T xB = OrZero(x, k + 1);
            T xC = OrZero(x, k + 2);
            T xD = OrZero(x, k + 3);

            T evenA = weights[k];
            T evenB = OrZero(weights, k + 1);
            T evenC = OrZero(weights, k + 2);
            T evenD = OrZero(weights, k + 3);

            T oddA = xA * evenA;
            T oddB = xB * evenB;
            T oddC = xC * evenC;
            T oddD = xD * evenD;

            T twiceA = xA + xA;
            T twiceB = xB + xB;
            T twiceC = xC + xC;
            T twiceD = xD + xD;
            for (int j = 0; j + 1 < totals.Length; j += 2)
            {
                totals[j] += evenA + evenB + (evenC + evenD);
                totals[j + 1] += oddA + oddB + (oddC + oddD);

                evenA = T.MultiplyAdd(twiceA, oddA, -evenA);
                evenB = T.MultiplyAdd(twiceB, oddB, -evenB);
                evenC = T.MultiplyAdd(twiceC, oddC, -evenC);
                evenD = T.MultiplyAdd(twiceD, oddD, -evenD);

                oddA = T.MultiplyAdd(twiceA, evenA, -oddA);
                oddB = T.MultiplyAdd(twiceB, evenB, -oddB);
                oddC = T.MultiplyAdd(twiceC, evenC, -oddC);
                oddD = T.MultiplyAdd(twiceD, evenD, -oddD);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T OrZero<T>(ReadOnlySpan<T> values, int k)
        where T : unmanaged => k < values.Length ? values[k] : default;

    /// <summary>The weights times the polynomials now chosen in the dimensions before this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> WeightsFor(int dimension) => terms.Slice(2 * dimension * vectors, vectors);

    /// <summary>
    /// Multiplies the weights by each polynomial of one coordinate in turn, and hands them on to the next.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private void SumFrom(int dimension, Span<double> sums)
    {
        var x = Coordinates(dimension);
        var current = WeightsFor(dimension);
        if (dimension == dimensions - 1)
        {
            SumLastCoordinate(x, current, sums);
            return;
        }

        // The recurrence Tⱼ₊₁ = 2x·Tⱼ − Tⱼ₋₁ starts from T₀ = 1 and T₋₁ = x.
        var previous = terms.Slice(((2 * dimension) + 1) * vectors, vectors);
        for (int k = 0; k < x.Length; k++)
        {
            previous[k] = x[k] * current[k];
        }

        int block = sums.Length / size;
        for (int j = 0; j < size; j++)
        {
            current.CopyTo(WeightsFor(dimension + 1));
            SumFrom(dimension + 1, sums.Slice(j * block, block));

            var next = previous;
            for (int k = 0; k < x.Length; k++)
            {
                next[k] = Lanes.MultiplyAdd(2 * x[k], current[k], -previous[k]);
            }

            previous = current;
            current = next;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SumLastCoordinate(ReadOnlySpan<Lanes> x, ReadOnlySpan<Lanes> weights, Span<double> sums)
    {
        SumLaneByLane(x, weights, laneSums);
        for (int j = 0; j < sums.Length; j++)
        {
            sums[j] = laneSums[j].Sum();
        }
    }
}

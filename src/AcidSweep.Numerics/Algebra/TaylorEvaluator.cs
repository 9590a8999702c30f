using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Gives what <see cref="TensorGrid.Evaluate"/> does for <see cref="HyperDual"/> numbers, with far fewer of their
/// costly products. Each Chebyshev polynomial is expanded about the point's value, to the third power of the point's
/// derivative parts, as the fourth vanishes. The expansions have plain weights, so the sums over the coefficients treat
/// all eight parts alike, as lanes.
/// </summary>
internal readonly ref struct TaylorEvaluator
{
    private const int Powers = 4;

    private readonly TensorGrid grid;

    /// <summary>Tⱼ⁽ʳ⁾(x)/r!, by dimension, then by power r, then by degree j.</summary>
    private readonly Span<double> weights;

    /// <summary>The point less its value.</summary>
    private readonly Span<HyperDual> offsets;

    /// <summary>Room for the coefficients that are left after summing over each dimension in turn.</summary>
    private readonly Span<Lanes> partialSums;

    public TaylorEvaluator(TensorGrid grid, Workspace workspace)
    {
        this.grid = grid;
        weights = workspace.Take<double>(grid.Dimensions * Powers * grid.Size);
        offsets = workspace.Take<HyperDual>(grid.Dimensions);
        partialSums = workspace.Take<Lanes>(grid.Count);
    }

    public HyperDual Evaluate(scoped ReadOnlySpan<HyperDual> coefficients, scoped ReadOnlySpan<HyperDual> point)
    {
        for (int d = 0; d < point.Length; d++)
        {
            offsets[d] = point[d] with { Value = 0 };
            Expand(d, point[d].Value);
        }

        return Sum(MemoryMarshal.Cast<HyperDual, Lanes>(coefficients), dimension: 0, Powers - 1, partialSums);
    }

    /// <summary>Σⱼ weightⱼ·blockⱼ, where the coefficients are one block after another.</summary>
    [MethodImpl(Kernel.Hot)]
    private static void Combine(ReadOnlySpan<Lanes> coefficients, ReadOnlySpan<double> weights, Span<Lanes> sums)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            Lanes sum = 0;
            for (int j = 0; j < weights.Length; j++)
            {
                sum = Lanes.MultiplyAdd(weights[j], coefficients[(j * sums.Length) + i], sum);
            }

            sums[i] = sum;
        }
    }

    private Span<double> Weights(int dimension, int power) =>
        weights.Slice(((dimension * Powers) + power) * grid.Size, grid.Size);

    /// <summary>The recurrence Tⱼ = 2(x + δ)Tⱼ₋₁ − Tⱼ₋₂, one power of δ at a time.</summary>
    [MethodImpl(Kernel.Hot)]
    private void Expand(int dimension, double x)
    {
        for (int power = 0; power < Powers; power++)
        {
            var own = Weights(dimension, power);
            var lower = power > 0 ? Weights(dimension, power - 1) : [];
            own[0] = power == 0 ? 1 : 0;
            for (int j = 1; j < own.Length; j++)
            {
                double product = (x * own[j - 1]) + (lower.IsEmpty ? 0 : lower[j - 1]);
                own[j] = j == 1 ? product : (2 * product) - own[j - 2];
            }
        }
    }

    /// <summary>A polynomial in the dimensions from one on, by Horner's rule in that one's offset.</summary>
    [MethodImpl(Kernel.Hot)]
    private HyperDual Sum(scoped ReadOnlySpan<Lanes> coefficients, int dimension, int highestPower, Span<Lanes> room)
    {
        if (dimension == grid.Dimensions)
        {
            return MemoryMarshal.Cast<Lanes, HyperDual>(coefficients)[0];
        }

        var reduced = room[..(coefficients.Length / grid.Size)];
        HyperDual sum = 0.0;
        for (int power = highestPower; power >= 0; power--)
        {
            Combine(coefficients, Weights(dimension, power), reduced);
            var term = Sum(reduced, dimension + 1, highestPower - power, room[reduced.Length..]);
            sum = power == highestPower ? term : (sum * offsets[dimension]) + term;
        }

        return sum;
    }
}

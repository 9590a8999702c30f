using System.Globalization;

namespace AcidSweep.Numerics;

/// <summary>
/// The direction numbers of Sobol's sequence. The embedded SobolDirections.txt has each dimension's primitive
/// polynomial and first few numbers, from S. Joe and F. Y. Kuo, SIAM J. Sci. Comput. 30 (2008) 2635.
/// </summary>
internal static class SobolDirections
{
    /// <summary>The binary digits of a coordinate. A double holds them exactly, with half a digit added.</summary>
    public const int Bits = 48;

    /// <summary>
    /// For each dimension, one binary fraction of <see cref="Bits"/> digits for each bit of an index.
    /// </summary>
    public static ulong[][] Load()
    {
        // The first dimension is van der Corput's sequence, which has no polynomial.
        List<ulong[]> dimensions = [ToFractions([.. Enumerable.Repeat(1UL, Bits)])];
        using var resource = typeof(SobolDirections).Assembly.GetManifestResourceStream("SobolDirections.txt")!;
        using var reader = new StreamReader(resource);
        while (reader.ReadLine() is { } line)
        {
            if (line.Length > 0 && !line.StartsWith('#'))
            {
                ulong[] fields = [.. line.Split(' ').Select(word => ulong.Parse(word, CultureInfo.InvariantCulture))];
                dimensions.Add(ToFractions(Extend(polynomial: fields[0], initial: fields.AsSpan(1))));
            }
        }

        return [.. dimensions];
    }

    /// <summary>
    /// Sobol's recurrence. For the polynomial xˢ + a₁xˢ⁻¹ + … + aₛ, whose coefficients are the bits of a number,
    /// mᵢ = mᵢ₋ₛ ⊕ 2a₁mᵢ₋₁ ⊕ 4a₂mᵢ₋₂ ⊕ … ⊕ 2ˢaₛmᵢ₋ₛ.
    /// </summary>
    private static ulong[] Extend(ulong polynomial, ReadOnlySpan<ulong> initial)
    {
        int degree = initial.Length;
        var m = new ulong[Bits];
        initial.CopyTo(m);
        for (int i = degree; i < Bits; i++)
        {
            m[i] = m[i - degree];
            for (int k = 1; k <= degree; k++)
            {
                ulong coefficient = (polynomial >> (degree - k)) & 1;
                m[i] ^= coefficient * (m[i - k] << k);
            }
        }

        return m;
    }

    /// <summary>The fractions m₁/2, m₂/4 and so on, in units of the last digit.</summary>
    private static ulong[] ToFractions(ulong[] m) => [.. m.Select((value, i) => value << (Bits - 1 - i))];
}

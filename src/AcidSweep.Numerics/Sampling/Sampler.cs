using System.Numerics;

namespace AcidSweep.Numerics;

/// <summary>
/// The designs that fill a unit cube. Each gives one coordinate of one sample, from the sample's number and a random
/// key for that dimension alone. So any worker can compute any point without those before it.
/// </summary>
internal static class Sampler
{
    /// <summary>The dimensions for which there are direction numbers.</summary>
    public const int SobolDimensions = 256;

    /// <summary>The length of Sobol's sequence with the digits that are kept.</summary>
    public const long SobolPoints = 1L << SobolDirections.Bits;

    /// <summary>Four rounds shuffle a large range well. Twice as many leave a margin for small ones.</summary>
    private const int FeistelRounds = 8;

    private static readonly Lazy<ulong[][]> Directions = new(SobolDirections.Load);

    /// <summary>Independent uniform points.</summary>
    public static double Random(ulong key, long sample) => RandomStream.ToUnit(RandomStream.Key(key, sample));

    /// <summary>One uniform point in each of <paramref name="count"/> equal strata, in a random order.</summary>
    public static double LatinHypercube(ulong key, long sample, long count)
    {
        ulong stratum = Shuffle(key, (ulong)sample, (ulong)count);
        return (stratum + Random(key, sample)) / count;
    }

    /// <summary>
    /// Sobol's sequence with a random digital shift, which keeps its strata and takes its first point off the corner.
    /// A point is the exclusive or of the direction numbers of the bits that are set in the sample's number.
    /// </summary>
    public static double Sobol(ulong key, long sample, int dimension)
    {
        ulong[] directions = Directions.Value[dimension];
        ulong digits = key >> (64 - SobolDirections.Bits);
        ulong remainingBits = (ulong)sample;
        while (remainingBits != 0)
        {
            int lowestBit = BitOperations.TrailingZeroCount(remainingBits);
            digits ^= directions[lowestBit];
            remainingBits &= remainingBits - 1;
        }

        // The middle of the digits' interval is never 0 or 1.
        return (digits + 0.5) / SobolPoints;
    }

    /// <summary>
    /// A random permutation of the numbers below a count that needs no table. A Feistel network permutes those below a
    /// power of four, and is applied again until its result is in range. This is the cycle walking of J. Black and
    /// P. Rogaway, "Ciphers with Arbitrary Finite Domains" (2002).
    /// </summary>
    public static ulong Shuffle(ulong key, ulong number, ulong count)
    {
        int halfBits = (BitOperations.Log2(count) / 2) + 1;
        do
        {
            number = Feistel(key, number, halfBits);
        } while (number >= count);

        return number;
    }

    private static ulong Feistel(ulong key, ulong number, int halfBits)
    {
        ulong halfMask = (1UL << halfBits) - 1;
        ulong high = number >> halfBits;
        ulong low = number & halfMask;
        for (ulong round = 1; round <= FeistelRounds; round++)
        {
            ulong mixed = (high ^ RandomStream.Key(key + round, (long)low)) & halfMask;
            high = low;
            low = mixed;
        }

        return (high << halfBits) | low;
    }
}

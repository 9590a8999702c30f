using System.Globalization;
using System.Numerics;

namespace AcidSweep.Numerics;

/// <summary>The designs that fill a unit cube. Each coordinate is a function of the seed, the sample's number and the dimension alone.</summary>
internal static class Sampler
{
    public const int SobolDimensions = 256;
    public const long SobolPoints = 1L << Bits;
    private const int Bits = 48;
    private static readonly Lazy<ulong[][]> Directions = new(LoadDirections);

    public static double Random(ulong key, long sample) => RandomStream.ToUnit(RandomStream.Key(key, sample));

    /// <summary>One point in each of <paramref name="count"/> strata, shuffled by a Feistel network that walks until it lands in range.</summary>
    public static double LatinHypercube(ulong key, long sample, long count)
    {
        int half = (BitOperations.Log2((ulong)count) / 2) + 1;
        ulong mask = (1UL << half) - 1,
            stratum = (ulong)sample;
        do
        {
            for (int round = 0; round < 8; round++)
            {
                stratum =
                    ((stratum & mask) << half)
                    | (((stratum >> half) ^ RandomStream.Key(key + (ulong)round + 1, (long)(stratum & mask))) & mask);
            }
        } while (stratum >= (ulong)count);
        return (stratum + Random(key, sample)) / count;
    }

    /// <summary>Sobol's sequence with a random digital shift, which keeps its strata and takes its first point off the corner.</summary>
    public static double Sobol(ulong key, long sample, int dimension)
    {
        ulong[] directions = Directions.Value[dimension];
        ulong digits = key >> (64 - Bits);
        for (ulong rest = (ulong)sample; rest != 0; rest &= rest - 1)
        {
            digits ^= directions[BitOperations.TrailingZeroCount(rest)];
        }

        return (digits + 0.5) / SobolPoints;
    }

    private static ulong[][] LoadDirections()
    {
        using var reader = new StreamReader(typeof(Sampler).Assembly.GetManifestResourceStream("SobolDirections.txt")!);
        List<ulong[]> all =
        [
            [.. Enumerable.Repeat(1UL, Bits)],
        ];
        foreach (string line in reader.ReadToEnd().Split('\n').Where(line => line is [not '#', ..]))
        {
            var m = line.Split(' ').Select(word => ulong.Parse(word, CultureInfo.InvariantCulture)).ToList();
            ulong polynomial = m[0];
            m.RemoveAt(0);
            for (int degree = m.Count; m.Count < Bits; )
            {
                m.Add(
                    Enumerable
                        .Range(1, degree)
                        .Aggregate(m[^degree], (sum, k) => sum ^ (((polynomial >> (degree - k)) & 1) * (m[^k] << k)))
                );
            }

            all.Add([.. m]);
        }

        return [.. all.Select(m => m.Select((value, bit) => value << (Bits - 1 - bit)).ToArray())];
    }
}

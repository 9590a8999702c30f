namespace AcidSweep.Numerics;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014). Its start is a hash of 64-bit keys, so a seed and an index name a stream
/// on any machine; Math.NET's generators take only 32 bits, which collide within a large sweep.
/// </summary>
internal sealed class RandomStream(ulong key)
{
    /// <summary>2⁶⁴ over the golden ratio. It is odd, so the state takes every value before it repeats.</summary>
    private const ulong Increment = 0x9E3779B97F4A7C15;

    /// <summary>The most random bits to which a double can add a half exactly.</summary>
    private const int UnitBits = 52;

    private ulong state = key;

    /// <summary>A key that depends on both arguments and on their order.</summary>
    public static ulong Key(ulong key, long part) => Mix(Mix(key + Increment) + (ulong)part);

    /// <summary>A number strictly between 0 and 1.</summary>
    public static double ToUnit(ulong bits) => ((bits >> (64 - UnitBits)) + 0.5) / (1L << UnitBits);

    /// <summary>The next number, uniform and strictly between 0 and 1.</summary>
    public double Uniform()
    {
        state += Increment;
        return ToUnit(Mix(state));
    }

    /// <summary>The next number, exponential with mean 1.</summary>
    public double Exponential() => -Math.Log(Uniform());

    /// <summary>The next numbers, independent and standard normal, by the method of Box and Muller.</summary>
    public double[] Normals(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Math.Sqrt(2 * Exponential()) * Math.Cos(Math.Tau * Uniform()))];

    /// <summary>The next vector of length 1, in any direction alike.</summary>
    public double[] Direction(int dimension)
    {
        double[] normals = Normals(dimension);
        return SmallAlgebra.Scaled(1 / SmallAlgebra.EuclideanNorm(normals), normals);
    }

    /// <summary>The next whole number, from 0 up to but not including a count.</summary>
    public int Below(int count) => (int)(count * Uniform());

    /// <summary>The generator's output function, a bijection in which every bit affects all others.</summary>
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}

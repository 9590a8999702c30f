namespace AcidSweep.Studies;

/// <summary>One factor of the product that a study runs over: it sets some parameters from its own position.</summary>
internal abstract class Factor(long count, int[] slots)
{
    public long Count => count;

    public int[] Slots => slots;

    public abstract void Fill(long position, Span<double> values);

    public abstract bool IsLog(int slot);
}

/// <summary>A list or a range.</summary>
internal sealed class AxisFactor(Axis axis, int slot) : Factor(axis.Count, [slot])
{
    public override void Fill(long position, Span<double> values) => values[slot] = axis[position];

    public override bool IsLog(int slot) => axis.Log;
}

/// <summary>The ranges that a sampled design fills together.</summary>
internal sealed class SampledFactor(
    string type,
    long count,
    long seed,
    int[] slots,
    (double From, double To, bool Log)[] ranges
) : Factor(count, slots)
{
    public const string Sobol = "sobol";
    public const string LatinHypercube = "latin-hypercube";
    public const string Random = "random";

    public override void Fill(long position, Span<double> values)
    {
        for (int d = 0; d < ranges.Length; d++)
        {
            // Points' own streams have keys from 0 up.
            ulong key = RandomStream.Key((ulong)seed, -1 - d);
            double fraction = type switch
            {
                Sobol => Sampler.Sobol(key, position, d),
                LatinHypercube => Sampler.LatinHypercube(key, position, Count),
                _ => Sampler.Random(key, position),
            };
            values[Slots[d]] = Axis.Between(ranges[d].From, ranges[d].To, ranges[d].Log, fraction);
        }
    }

    public override bool IsLog(int slot) => ranges[Array.IndexOf(Slots, slot)].Log;
}

/// <summary>A table with one point a row.</summary>
internal sealed class TableFactor(int rows, int[] slots, List<double>[] columns) : Factor(rows, slots)
{
    public override void Fill(long position, Span<double> values)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            values[Slots[i]] = columns[i][(int)position];
        }
    }

    public override bool IsLog(int slot) => false;
}

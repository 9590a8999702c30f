namespace AcidSweep.Studies;

/// <summary>One factor of the product that a study runs over: it sets some parameters from its own position.</summary>
internal abstract class Factor(long count, int[] slots)
{
    public long Count => count;

    public int[] Slots => slots;

    /// <summary>Whether its parameters vary together, and so form no grid.</summary>
    public virtual bool IsScattered => true;

    /// <summary>Whether it has one parameter, whose values only rise or only fall.</summary>
    public virtual bool IsMonotonic => false;

    public abstract void Fill(long position, Span<double> values);

    /// <summary>Sets its parameters for all points of a block.</summary>
    /// <param name="firstIndex">The index of the block's first point.</param>
    /// <param name="stride">How many indices pass before its position changes.</param>
    /// <param name="block">The block.</param>
    /// <param name="scratch">Room for the values of all slots.</param>
    public void Fill(long firstIndex, long stride, PointBlock block, Span<double> scratch)
    {
        long position = firstIndex / stride % count;
        long leftAtPosition = stride - (firstIndex % stride);
        for (int point = 0; point < block.Count; )
        {
            int run = (int)Math.Min(leftAtPosition, block.Count - point);
            Fill(position, scratch);
            foreach (int slot in slots)
            {
                foreach (ref double cell in block.Slot(slot).Slice(point, run))
                {
                    cell = scratch[slot];
                }
            }

            point += run;
            position = position + 1 < count ? position + 1 : 0;
            leftAtPosition = stride;
        }
    }

    public abstract bool IsLog(int slot);
}

/// <summary>A list or a range.</summary>
internal sealed class AxisFactor(Axis axis, int slot) : Factor(axis.Count, [slot])
{
    public override bool IsScattered => false;

    public override bool IsMonotonic => axis.IsRange;

    public override void Fill(long position, Span<double> values) => values[slot] = axis[position];

    public override bool IsLog(int slot) => axis.Log;
}

/// <summary>A range, or choices, for a design to sample.</summary>
/// <param name="At">The slot's value at a fraction of the way, strictly between 0 and 1.</param>
/// <param name="Log">Whether equal fractions are equal ratios.</param>
internal sealed record SampledDimension(Func<double, double> At, bool Log = false);

/// <summary>The ranges and choices that a sampled design fills together.</summary>
internal sealed class SampledFactor(SampledDesign design, long seed, int[] slots, SampledDimension[] ranges)
    : Factor(design.Count, slots)
{
    public override void Fill(long position, Span<double> values)
    {
        for (int dimension = 0; dimension < ranges.Length; dimension++)
        {
            double fraction = design.Fraction(PointContext.KeyOfDimension(seed, dimension), position, dimension);
            values[Slots[dimension]] = ranges[dimension].At(fraction);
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

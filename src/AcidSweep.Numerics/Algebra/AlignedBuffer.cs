using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>Vectors that never straddle a cache line, for what outlives a <see cref="Workspace"/>'s mark.</summary>
internal readonly struct AlignedBuffer
{
    private const int Alignment = Lanes.Count * sizeof(double);

    private readonly double[] block;
    private readonly int origin;
    private readonly int length;

    /// <summary>So many vectors of zeros.</summary>
    public AlignedBuffer(int vectors)
    {
        length = checked(vectors * Lanes.Count);
        block = GC.AllocateArray<double>(length + Lanes.Count, pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(block, 0);
        origin = (int)(-address & (Alignment - 1)) / sizeof(double);
    }

    public Span<double> Doubles => block.AsSpan(origin, length);

    public Span<Lanes> Vectors => Lanes.Over(Doubles);
}

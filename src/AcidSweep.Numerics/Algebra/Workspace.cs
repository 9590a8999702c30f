using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

// Every stack buffer here is written before it is read, and clearing vector locals costs the kernels dearly.
[module: SkipLocalsInit]

namespace AcidSweep.Numerics;

/// <summary>One worker's scratch memory, aligned for vectors and handed out like a stack, so that a point allocates nothing.</summary>
internal sealed class Workspace
{
    private const int Alignment = 64;
    private byte[] block = [];
    private int origin;

    /// <summary>The bytes in use. Setting it back frees all that was taken since.</summary>
    public int Mark { get; set; }

    /// <summary>Memory with arbitrary content.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Take<T>(int count)
        where T : unmanaged
    {
        int start = Mark;
        Mark = checked(start + (count * Unsafe.SizeOf<T>()) + Alignment - 1) & -Alignment;
        if (origin + Mark > block.Length)
        {
            Grow();
        }

        return MemoryMarshal.CreateSpan(
            ref Unsafe.As<byte, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(block), origin + start)),
            count
        );
    }

    public Span<T> Zeros<T>(int count)
        where T : unmanaged
    {
        var span = Take<T>(count);
        span.Clear();
        return span;
    }

    // Spans already handed out keep the old block alive.
    private void Grow()
    {
        block = GC.AllocateUninitializedArray<byte>(Mark + (Mark / 2) + (1 << 16), pinned: true);
        origin = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(block, 0) & (Alignment - 1));
    }
}

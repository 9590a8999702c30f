using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// One thread's scratch memory, aligned for vectors and handed out like a stack, so that a repeated computation
/// allocates nothing.
/// </summary>
internal sealed class Workspace
{
    /// <summary>
    /// The bytes of one <see cref="Lanes"/>, and of a cache line, which a vector then never straddles.
    /// </summary>
    private const int Alignment = 64;

    /// <summary>Added to every new block, so that the first small requests share one.</summary>
    private const int SpareBytes = 1 << 16;

    private byte[] block = [];

    /// <summary>The position of the block's first aligned byte.</summary>
    private int origin;

    /// <summary>The bytes in use. Setting it back frees all that was taken since.</summary>
    public int Mark { get; set; }

    /// <summary>Memory with arbitrary content.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Take<T>(int count)
        where T : unmanaged
    {
        int start = Mark;

        // The mark is rounded up, so that the next span is aligned too.
        Mark = checked(start + (count * Unsafe.SizeOf<T>()) + Alignment - 1) & -Alignment;
        if (origin + Mark > block.Length)
        {
            Grow();
        }

        ref byte first = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(block), origin + start);
        return MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref first), count);
    }

    /// <summary>Memory that is cleared.</summary>
    public Span<T> Zeros<T>(int count)
        where T : unmanaged
    {
        var span = Take<T>(count);
        span.Clear();
        return span;
    }

    /// <summary>
    /// Moves on to a larger block, pinned so that it stays aligned. Nothing is copied: spans already handed out keep
    /// the old block alive.
    /// </summary>
    private void Grow()
    {
        block = GC.AllocateUninitializedArray<byte>(Mark + (Mark / 2) + SpareBytes, pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(block, 0);
        origin = (int)(-address & (Alignment - 1));
    }
}

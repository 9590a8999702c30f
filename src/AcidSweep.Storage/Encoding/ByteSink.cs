using System.Runtime.InteropServices;

namespace AcidSweep.Storage;

/// <summary>
/// A growing list of bytes that is cleared and used again. Numbers go in little-endian, as in Parquet.
/// </summary>
internal sealed class ByteSink
{
    private const int MaxVarintBytes = 10;
    private const int BitsPerVarintByte = 7;
    private const int MoreFollows = 0x80;

    private byte[] bytes = [];

    public int Length { get; set; }

    public Span<byte> Written => bytes.AsSpan(0, Length);

    /// <summary>Room at the end. What is put there counts once <see cref="Length"/> is raised.</summary>
    public Span<byte> Room(int size)
    {
        if (bytes.Length - Length < size)
        {
            Array.Resize(ref bytes, (int)Math.Min(2 * ((long)Length + size), Array.MaxLength));
        }

        return bytes.AsSpan(Length, size);
    }

    public void Write<T>(T value)
        where T : unmanaged => WriteAll(new ReadOnlySpan<T>(in value));

    public void WriteAll<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var source = MemoryMarshal.AsBytes(values);
        source.CopyTo(Room(source.Length));
        Length += source.Length;
    }

    /// <summary>Seven bits a byte, the lowest first.</summary>
    public void WriteVarint(long value)
    {
        var room = Room(MaxVarintBytes);
        ulong rest = (ulong)value;
        int used = 0;
        for (; rest >= MoreFollows; rest >>= BitsPerVarintByte)
        {
            room[used++] = (byte)(rest | MoreFollows);
        }

        room[used++] = (byte)rest;
        Length += used;
    }

    /// <summary>A varint with the sign in its lowest bit, so that small negative numbers are short too.</summary>
    public void WriteZigzag(long value) => WriteVarint((value << 1) ^ (value >> 63));
}

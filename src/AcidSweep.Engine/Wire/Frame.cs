using System.Buffers.Binary;
using System.Text;

namespace AcidSweep.Engine;

internal enum FrameKind : byte
{
    /// <summary>
    /// The peer is turned away; the payload is the reason in UTF-8. This kind keeps its number in every version.
    /// </summary>
    Refusal = 0,

    /// <summary>A piece of a message, with more to come.</summary>
    Piece = 1,

    /// <summary>The last piece of a message.</summary>
    Last = 2,

    /// <summary>No content: it acknowledges, and shows whether anything was lost.</summary>
    Beat = 3,

    /// <summary>The session is over or unknown.</summary>
    Reset = 4,
}

/// <summary>
/// The only message of this program that crosses the network. Its little-endian header is the same in every version,
/// so that any two versions can tell that they differ.
/// </summary>
/// <param name="Kind">What it carries.</param>
/// <param name="Session">The random number that the worker gave to its session.</param>
/// <param name="Sequence">How many pieces its sender has sent before it.</param>
/// <param name="Acknowledged">How many pieces its sender has received.</param>
/// <param name="Payload">A piece of a message, or a reason.</param>
/// <param name="Version">The version of the wire format that its sender speaks.</param>
internal sealed record Frame(
    FrameKind Kind,
    long Session,
    long Sequence = 0,
    long Acknowledged = 0,
    ReadOnlyMemory<byte> Payload = default,
    ushort Version = Frame.CurrentVersion
)
{
    public const ushort CurrentVersion = 5;

    private const int VersionOffset = 0;
    private const int KindOffset = VersionOffset + sizeof(ushort);
    private const int SessionOffset = KindOffset + sizeof(FrameKind);
    private const int SequenceOffset = SessionOffset + sizeof(long);
    private const int AcknowledgedOffset = SequenceOffset + sizeof(long);
    private const int PayloadOffset = AcknowledgedOffset + sizeof(long);

    /// <summary>Whether it is the first message of a session, which always fits in one frame.</summary>
    public bool OpensSession => Sequence == 0 && Kind == FrameKind.Last;

    public static Frame Refusal(long session, string reason) =>
        new(FrameKind.Refusal, session, Payload: Encoding.UTF8.GetBytes(reason));

    public static Frame Reset(long session) => new(FrameKind.Reset, session);

    public static Frame FromBytes(byte[] bytes) =>
        new(
            Kind: (FrameKind)bytes[KindOffset],
            Session: BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(SessionOffset)),
            Sequence: BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(SequenceOffset)),
            Acknowledged: BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(AcknowledgedOffset)),
            Payload: bytes.AsMemory(PayloadOffset),
            Version: BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(VersionOffset))
        );

    public byte[] ToBytes()
    {
        var bytes = new byte[PayloadOffset + Payload.Length];
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(VersionOffset), Version);
        bytes[KindOffset] = (byte)Kind;
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(SessionOffset), Session);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(SequenceOffset), Sequence);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(AcknowledgedOffset), Acknowledged);
        Payload.CopyTo(bytes.AsMemory(PayloadOffset));
        return bytes;
    }

    /// <summary>The payload of a refusal.</summary>
    public string ReadReason() => Encoding.UTF8.GetString(Payload.Span);
}

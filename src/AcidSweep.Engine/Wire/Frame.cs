using System.Buffers.Binary;
using Akka.Serialization;

namespace AcidSweep.Engine;

internal enum FrameKind : byte
{
    /// <summary>The peer is turned away; the payload is the reason in UTF-8. This kind keeps its number in every version.</summary>
    Refusal,

    /// <summary>A piece of a message, with more to come.</summary>
    Piece,

    /// <summary>The last piece of a message.</summary>
    Last,

    /// <summary>No content: it acknowledges, and shows whether anything was lost.</summary>
    Beat,

    /// <summary>The session is over or unknown.</summary>
    Reset,
}

/// <summary>
/// The only message of this program that crosses the network. Little-endian: version (2 bytes), kind (1), session, sequence
/// and acknowledgement (8 each), then the payload. This header is the same in every version.
/// </summary>
internal sealed record Frame(
    FrameKind Kind,
    long Session,
    long Sequence = 0,
    long Acknowledged = 0,
    ReadOnlyMemory<byte> Payload = default,
    ushort Version = Frame.CurrentVersion
)
{
    public const ushort CurrentVersion = 1;
    private const int HeaderBytes = 27;

    public static Frame FromBytes(byte[] bytes) =>
        new(
            (FrameKind)bytes[2],
            BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(3)),
            BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(11)),
            BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(19)),
            bytes.AsMemory(HeaderBytes),
            BinaryPrimitives.ReadUInt16LittleEndian(bytes)
        );

    public byte[] ToBytes()
    {
        var bytes = new byte[HeaderBytes + Payload.Length];
        BinaryPrimitives.WriteUInt16LittleEndian(bytes, Version);
        bytes[2] = (byte)Kind;
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(3), Session);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(11), Sequence);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(19), Acknowledged);
        Payload.CopyTo(bytes.AsMemory(HeaderBytes));
        return bytes;
    }
}

internal sealed class FrameSerializer(ExtendedActorSystem system) : Serializer(system)
{
    public override int Identifier => 4143;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => ((Frame)obj).ToBytes();

    public override object FromBinary(byte[] bytes, Type type) => Frame.FromBytes(bytes);
}

/// <summary>Takes the place of Akka's JSON fallback, which would build any type that a peer names.</summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system) : Serializer(system)
{
    /// <summary>Akka calls this one, since the fallback has settings.</summary>
    public RefusingSerializer(ExtendedActorSystem system, Akka.Configuration.Config _)
        : this(system) { }

    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new System.Runtime.Serialization.SerializationException($"{obj.GetType()} has no wire format");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new System.Runtime.Serialization.SerializationException("the JSON fallback is turned off");
}

using System.Runtime.Serialization;
using Akka.Configuration;
using Akka.Serialization;

namespace AcidSweep.Engine;

/// <summary>Lets Akka.Remote carry a <see cref="Frame"/>.</summary>
internal sealed class FrameSerializer(ExtendedActorSystem system) : Serializer(system)
{
    /// <summary>Any number outside Akka's own would do, but it is sent with every frame and must stay.</summary>
    public override int Identifier => 4143;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => ((Frame)obj).ToBytes();

    public override object FromBinary(byte[] bytes, Type type) => Frame.FromBytes(bytes);
}

/// <summary>Takes the place of Akka's JSON fallback, which would build any type that a peer names.</summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system) : Serializer(system)
{
    /// <summary>Akka calls this one, since the fallback has settings.</summary>
    public RefusingSerializer(ExtendedActorSystem system, Config _)
        : this(system) { }

    /// <summary>The fallback's own number, so that a peer that asks for it gets this one.</summary>
    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType()} has no wire format");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("the JSON fallback is turned off");
}

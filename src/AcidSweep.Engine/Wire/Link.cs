namespace AcidSweep.Engine;

/// <summary>
/// One end of a session: messages of any size, whole and in order, over Akka.Remote, which drops large messages and may lose
/// any. A loss is noticed and ends the session, after which its leases go out again. A window keeps a large message from
/// crowding out the cluster's heartbeats, which share the connection.
/// </summary>
internal sealed class Link(long session, Action<Frame> transmit)
{
    public const int PieceBytes = 60_000;
    public const int Window = 32;
    private readonly Queue<(ReadOnlyMemory<byte> Bytes, bool Last)> outgoing = new();
    private readonly List<ReadOnlyMemory<byte>> incoming = [];
    private long sent;
    private long sentAndAcknowledged;
    private long received;
    private long receivedAndAcknowledged;

    public long Session => session;

    public void Send(ReadOnlyMemory<byte> message)
    {
        for (int start = 0; start < message.Length; start += PieceBytes)
        {
            outgoing.Enqueue(
                (
                    message.Slice(start, Math.Min(PieceBytes, message.Length - start)),
                    message.Length - start <= PieceBytes
                )
            );
        }

        Flush();
    }

    public void Beat() => transmit(new(FrameKind.Beat, session, sent, receivedAndAcknowledged = received));

    /// <summary>Takes in a frame, and returns the message that it completes, if any.</summary>
    /// <exception cref="InvalidDataException">A frame was lost.</exception>
    public byte[]? Receive(Frame frame)
    {
        if (frame.Sequence != received || frame.Kind == FrameKind.Reset)
        {
            throw new InvalidDataException("the connection lost a message");
        }

        sentAndAcknowledged = frame.Acknowledged;
        if (frame.Kind != FrameKind.Beat)
        {
            received++;
            incoming.Add(frame.Payload);
        }

        Flush();
        if (received - receivedAndAcknowledged >= Window / 4)
        {
            Beat();
        }

        if (frame.Kind != FrameKind.Last)
        {
            return null;
        }

        var message = GC.AllocateUninitializedArray<byte>(incoming.Sum(piece => piece.Length));
        for (int i = 0, at = 0; i < incoming.Count; at += incoming[i++].Length)
        {
            incoming[i].CopyTo(message.AsMemory(at));
        }

        incoming.Clear();
        return message;
    }

    private void Flush()
    {
        while (sent - sentAndAcknowledged < Window && outgoing.TryDequeue(out var piece))
        {
            transmit(
                new(
                    piece.Last ? FrameKind.Last : FrameKind.Piece,
                    session,
                    sent++,
                    receivedAndAcknowledged = received,
                    piece.Bytes
                )
            );
        }
    }
}

using Microsoft.IO;

namespace AcidSweep.Engine;

/// <summary>
/// One end of a session: messages of any size, whole and in order, over Akka.Remote, which drops large messages and may
/// lose any. Nothing is sent twice: a loss is noticed and ends the session, after which its leases go out again. A
/// sliding window keeps a large message from crowding out the cluster's heartbeats, which share the connection.
/// </summary>
/// <param name="session">The number of the session.</param>
/// <param name="transmit">Sends a frame to the other end.</param>
internal sealed class Link(long session, Action<Frame> transmit)
{
    /// <summary>The most pieces that may be unacknowledged, so that a heartbeat waits behind 2 MB at most.</summary>
    public const int Window = 32;

    /// <summary>Well below the 128,000 bytes past which Akka.Remote drops a message.</summary>
    private const int PieceBytes = 60_000;

    /// <summary>Pieces are acknowledged long before the window is full, so that the sender need not pause.</summary>
    private const int PiecesPerAcknowledgement = Window / 4;

    private const int MaxPooledBytes = 16 << 20;

    /// <summary>With a new array for each batch, every few would cost a coordinator a full collection.</summary>
    private static readonly RecyclableMemoryStreamManager Streams = new(
        new() { MaximumSmallPoolFreeBytes = MaxPooledBytes }
    );

    private readonly Queue<Piece> unsent = new();
    private readonly List<ReadOnlyMemory<byte>> partialMessage = [];
    private long sent;
    private long acknowledgedByPeer;
    private long received;
    private long acknowledgedToPeer;

    public long Session => session;

    public void Send(ReadOnlyMemory<byte> message)
    {
        var rest = message;
        while (rest.Length > PieceBytes)
        {
            unsent.Enqueue(new(FrameKind.Piece, rest[..PieceBytes]));
            rest = rest[PieceBytes..];
        }

        unsent.Enqueue(new(FrameKind.Last, rest));
        FillWindow();
    }

    /// <summary>Shows that this end is alive, and how many pieces it has sent and received.</summary>
    public void Beat() => Transmit(FrameKind.Beat, ReadOnlyMemory<byte>.Empty);

    /// <summary>Takes in a frame, and returns the message that it completes, if any, for the caller to close.</summary>
    /// <exception cref="InvalidDataException">A frame was lost, or the other end has reset the session.</exception>
    public Stream? Receive(Frame frame)
    {
        if (frame.Sequence != received || frame.Kind == FrameKind.Reset)
        {
            throw new InvalidDataException("the connection lost a message");
        }

        if (frame.Kind != FrameKind.Beat)
        {
            received++;
            partialMessage.Add(frame.Payload);
        }

        acknowledgedByPeer = frame.Acknowledged;
        FillWindow();
        if (received - acknowledgedToPeer >= PiecesPerAcknowledgement)
        {
            Beat();
        }

        return frame.Kind == FrameKind.Last ? TakeMessage() : null;
    }

    private RecyclableMemoryStream TakeMessage()
    {
        var message = Streams.GetStream();
        partialMessage.ForEach(piece => message.Write(piece.Span));
        partialMessage.Clear();
        message.Position = 0;
        return message;
    }

    private void FillWindow()
    {
        while (sent - acknowledgedByPeer < Window && unsent.TryDequeue(out var piece))
        {
            Transmit(piece.Kind, piece.Bytes);
            sent++;
        }
    }

    /// <summary>Every frame acknowledges all that was received before it.</summary>
    private void Transmit(FrameKind kind, ReadOnlyMemory<byte> payload)
    {
        acknowledgedToPeer = received;
        transmit(new Frame(kind, session, Sequence: sent, Acknowledged: received, payload));
    }

    private readonly record struct Piece(FrameKind Kind, ReadOnlyMemory<byte> Bytes);
}

namespace AcidSweep.Engine;

/// <summary>
/// The messages of a session as bytes: a tag, then the fields, little-endian. Text is its length and UTF-8, and a list
/// its count and its items. No type is ever named on the wire. Any change here, in <see cref="WireJob"/>, in
/// <see cref="WireBatch"/>, in <see cref="EncodedGroup"/> or in <see cref="RowBytes"/> needs a new
/// <see cref="Frame.CurrentVersion"/>.
/// </summary>
internal static class WireFormat
{
    /// <summary>Room for a message without rows, or for the fields around each column of a message's rows.</summary>
    private const int SmallMessageBytes = 256;

    /// <summary>Keeps the first guess at a message's size well within an array's limit.</summary>
    private const int MaxGuessedBytes = 1 << 30;
    private const int GuidBytes = 16;

    private enum Tag : byte
    {
        Hello = 1,
        Assignment = 2,
        Accepted = 3,
        Lease = 4,
        Solved = 5,
        Unusable = 6,
        Goodbye = 7,
        Returned = 8,
        Cancel = 9,
        Safe = 10,
    }

    public static ReadOnlyMemory<byte> Encode(object message)
    {
        var stream = new MemoryStream(GuessSize(message));
        using var writer = new BinaryWriter(stream, RowBytes.Utf8, leaveOpen: true);
        WriteMessage(writer, message);
        return stream.GetBuffer().AsMemory(0, (int)stream.Length);
    }

    /// <summary>Reads a message, whose rows must fit a study's tables, or that of its evaluations.</summary>
    /// <exception cref="InvalidDataException">The bytes are not a message.</exception>
    public static object Decode(Stream bytes, IReadOnlyList<TableSchema> tables, TableSchema? evaluations = null)
    {
        using var reader = new BinaryReader(bytes, RowBytes.Utf8, leaveOpen: true);
        try
        {
            return ReadMessage(reader, tables, evaluations);
        }
        catch (Exception error) when (error is IOException or FormatException or ArgumentException or OverflowException)
        {
            throw new InvalidDataException("a message is damaged");
        }
    }

    public static void WriteList<T>(BinaryWriter writer, IReadOnlyCollection<T> items, Action<BinaryWriter, T> write)
    {
        writer.Write(items.Count);
        foreach (var item in items)
        {
            write(writer, item);
        }
    }

    public static List<T> ReadList<T>(BinaryReader reader, Func<BinaryReader, T> read) =>
        [.. Enumerable.Range(0, RowBytes.ReadCount(reader, bytesEach: 1)).Select(_ => read(reader))];

    private static int GuessSize(object message)
    {
        if (message is not Solved { Batch: var batch })
        {
            return SmallMessageBytes;
        }

        long around = SmallMessageBytes * (1L + batch.Tables.Sum(table => table.Schema.Columns.Count));
        return (int)Math.Min((sizeof(double) * batch.Cells) + around, MaxGuessedBytes);
    }

    private static void WriteMessage(BinaryWriter writer, object message)
    {
        switch (message)
        {
            case Hello hello:
                WriteHello(writer, hello);
                break;
            case Assignment assignment:
                WriteTag(writer, Tag.Assignment);
                WireJob.Write(writer, assignment);
                break;
            case Accepted accepted:
                WriteTag(writer, Tag.Accepted);
                WriteList(writer, accepted.Held, (_, held) =>
                    WriteLease(writer, held.Id, held.Range, held.Age, held.Calls)
                );
                break;
            case Lease lease:
                WriteTag(writer, Tag.Lease);
                WriteLease(writer, lease.Id, lease.Range, lease.Budget, lease.Calls);
                break;
            case Solved solved:
                WriteTag(writer, Tag.Solved);
                writer.Write(solved.LeaseId);
                WireBatch.Write(writer, solved.Batch);
                writer.Write(solved.Took.Ticks);
                break;
            case WorkerUnusable unusable:
                WriteTag(writer, Tag.Unusable);
                writer.Write(unusable.Reason);
                break;
            case Goodbye goodbye:
                WriteTag(writer, Tag.Goodbye);
                writer.Write(goodbye.Finished);
                writer.Write(goodbye.Cause);
                break;
            case Returned returned:
                WriteTag(writer, Tag.Returned);
                writer.Write(returned.LeaseId);
                writer.Write(returned.From);
                break;
            case Cancel cancel:
                WriteTag(writer, Tag.Cancel);
                writer.Write(cancel.LeaseId);
                break;
            case Safe safe:
                WriteTag(writer, Tag.Safe);
                writer.Write(safe.Count);
                break;
            default:
                throw new ArgumentException($"{message.GetType()} has no wire format", nameof(message));
        }
    }

    /// <summary>Arguments are evaluated from left to right, which is the order of the fields.</summary>
    private static object ReadMessage(
        BinaryReader reader,
        IReadOnlyList<TableSchema> tables,
        TableSchema? evaluations
    ) =>
        (Tag)reader.ReadByte() switch
        {
            Tag.Hello => ReadHello(reader),
            Tag.Assignment => WireJob.Read(reader),
            Tag.Accepted => new Accepted(ReadList(reader, ReadHeldLease)),
            Tag.Lease => new Lease(reader.ReadInt64(), RowBytes.ReadRange(reader), ReadDuration(reader))
            {
                Calls = [.. ReadList(reader, ReadCall)],
            },
            Tag.Solved => new Solved(
                reader.ReadInt64(),
                WireBatch.Read(reader, tables, evaluations),
                ReadDuration(reader)
            ),
            Tag.Unusable => new WorkerUnusable(reader.ReadString()),
            Tag.Goodbye => new Goodbye(reader.ReadBoolean(), reader.ReadString()),
            Tag.Returned => new Returned(reader.ReadInt64(), reader.ReadInt64()),
            Tag.Cancel => new Cancel(reader.ReadInt64()),
            Tag.Safe => new Safe(reader.ReadInt64()),
            _ => throw new InvalidDataException("a message has an unknown tag"),
        };

    private static void WriteHello(BinaryWriter writer, Hello hello)
    {
        WriteTag(writer, Tag.Hello);
        writer.Write(hello.Release);
        writer.Write(hello.Name);
        writer.Write(hello.Threads);
        writer.Write(hello.AllowsCommands);
        writer.Write(hello.Id.ToByteArray());
        writer.Write(hello.JobKey);
    }

    private static Hello ReadHello(BinaryReader reader) =>
        new(
            Release: reader.ReadString(),
            Name: reader.ReadString(),
            Threads: Math.Clamp(reader.ReadInt32(), 1, NodeSettings.MaxWorkers),
            AllowsCommands: reader.ReadBoolean(),
            Id: new(reader.ReadBytes(GuidBytes)),
            JobKey: reader.ReadString()
        );

    private static void WriteLease(BinaryWriter writer, long id, IndexRange range, TimeSpan duration, ModelCall[] calls)
    {
        writer.Write(id);
        RowBytes.WriteRange(writer, range);
        writer.Write(duration.Ticks);
        WriteList(writer, calls, WriteCall);
    }

    private static void WriteCall(BinaryWriter writer, ModelCall call)
    {
        writer.Write(call.Point);
        writer.Write(call.Model);
        writer.Write(call.Number);
        WriteList(writer, call.Variables, (_, number) => writer.Write(number));
        WriteList(writer, call.Stretches, (_, number) => writer.Write(number));
    }

    private static ModelCall ReadCall(BinaryReader reader) =>
        new(
            Point: reader.ReadInt64(),
            Model: reader.ReadInt32(),
            Number: reader.ReadInt32(),
            Variables: [.. ReadList(reader, _ => reader.ReadDouble())],
            Stretches: [.. ReadList(reader, _ => reader.ReadDouble())]
        );

    private static HeldLease ReadHeldLease(BinaryReader reader) =>
        new(reader.ReadInt64(), RowBytes.ReadRange(reader), ReadDuration(reader))
        {
            Calls = [.. ReadList(reader, ReadCall)],
        };

    private static TimeSpan ReadDuration(BinaryReader reader)
    {
        // No point takes years, and the scheduler multiplies durations.
        const long LongestTicks = 1000 * TimeSpan.TicksPerDay;
        return TimeSpan.FromTicks(Math.Clamp(reader.ReadInt64(), 0, LongestTicks));
    }

    private static void WriteTag(BinaryWriter writer, Tag tag) => writer.Write((byte)tag);
}

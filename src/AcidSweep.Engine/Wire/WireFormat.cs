using System.Text;

namespace AcidSweep.Engine;

/// <summary>
/// The messages of a session as bytes: a tag, then the fields, little-endian. Whole numbers and flags take 8 bytes, and
/// text is its length and UTF-8. No type is ever named on the wire. Any change here or in <see cref="WireRows"/> needs
/// a new <see cref="Frame.CurrentVersion"/>.
/// </summary>
internal static class WireFormat
{
    /// <summary>Room for a message without rows, or for the fields around a message's rows.</summary>
    private const int SmallMessageBytes = 256;

    /// <summary>Keeps the first guess at a message's size well within an array's limit.</summary>
    private const int MaxGuessedBytes = 1 << 30;

    /// <summary>A lone surrogate in a program's message is replaced, and does not end the session.</summary>
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: false);

    private enum Tag : byte
    {
        Hello = 1,
        Assignment = 2,
        Accepted = 3,
        Lease = 4,
        Solved = 5,
        Unusable = 6,
        Goodbye = 7,
    }

    public static ReadOnlyMemory<byte> Encode(object message)
    {
        var stream = new MemoryStream(GuessSize(message));
        using var writer = new BinaryWriter(stream, Utf8, leaveOpen: true);
        WriteMessage(writer, message);
        return stream.GetBuffer().AsMemory(0, (int)stream.Length);
    }

    /// <summary>Reads a message, whose rows must fit <paramref name="tables"/>.</summary>
    /// <exception cref="InvalidDataException">The bytes are not a message.</exception>
    public static object Decode(byte[] bytes, IReadOnlyList<TableSchema> tables)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes), Utf8);
        try
        {
            return ReadMessage(reader, tables);
        }
        catch (Exception error) when (error is IOException or FormatException or ArgumentException or OverflowException)
        {
            throw new InvalidDataException("a message is damaged");
        }
    }

    /// <summary>
    /// Reads a count of things that the rest of the message must have room for, so that a damaged one cannot ask for
    /// all the memory there is.
    /// </summary>
    public static int ReadCount(BinaryReader reader, int bytesEach)
    {
        int count = reader.ReadInt32();
        long bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        if (count < 0 || (long)count * bytesEach > bytesLeft)
        {
            throw new EndOfStreamException();
        }

        return count;
    }

    private static int GuessSize(object message)
    {
        long cells = message is Solved solved ? solved.Batch.Cells : 0;
        return (int)Math.Min(sizeof(double) * cells, MaxGuessedBytes) + SmallMessageBytes;
    }

    private static void WriteMessage(BinaryWriter writer, object message)
    {
        switch (message)
        {
            case Hello hello:
                WriteHello(writer, hello);
                break;
            case Assignment assignment:
                WriteAssignment(writer, assignment);
                break;
            case Accepted:
                WriteTag(writer, Tag.Accepted);
                break;
            case Lease lease:
                WriteLease(writer, lease);
                break;
            case Solved solved:
                WriteSolved(writer, solved);
                break;
            case WorkerUnusable unusable:
                WriteTag(writer, Tag.Unusable);
                writer.Write(unusable.Reason);
                break;
            case Goodbye goodbye:
                WriteTag(writer, Tag.Goodbye);
                WriteFlag(writer, goodbye.Finished);
                break;
            default:
                throw new ArgumentException($"{message.GetType()} has no wire format", nameof(message));
        }
    }

    private static object ReadMessage(BinaryReader reader, IReadOnlyList<TableSchema> tables) =>
        (Tag)reader.ReadByte() switch
        {
            Tag.Hello => ReadHello(reader),
            Tag.Assignment => ReadAssignment(reader),
            Tag.Accepted => new Accepted(),
            Tag.Lease => ReadLease(reader),
            Tag.Solved => ReadSolved(reader, tables),
            Tag.Unusable => new WorkerUnusable(reader.ReadString()),
            Tag.Goodbye => new Goodbye(ReadFlag(reader)),
            _ => throw new InvalidDataException("a message has an unknown tag"),
        };

    private static void WriteHello(BinaryWriter writer, Hello hello)
    {
        WriteTag(writer, Tag.Hello);
        writer.Write((long)hello.Threads);
        WriteFlag(writer, hello.AllowsCommands);
        writer.Write(hello.ProgramVersion);
        writer.Write(hello.Name);
    }

    private static Hello ReadHello(BinaryReader reader)
    {
        int threads = (int)Math.Clamp(reader.ReadInt64(), 1, NodeSettings.MaxWorkers);
        bool allowsCommands = ReadFlag(reader);
        string programVersion = reader.ReadString();
        string name = reader.ReadString();
        return new(programVersion, name, threads, allowsCommands);
    }

    private static void WriteAssignment(BinaryWriter writer, Assignment assignment)
    {
        WriteTag(writer, Tag.Assignment);
        writer.Write((long)assignment.Files.Count);
        writer.Write(assignment.Json);
        writer.Write(assignment.Name);
        writer.Write(assignment.Folder);
        foreach (var (fileName, bytes) in assignment.Files)
        {
            writer.Write(fileName);
            writer.Write(bytes.Length);
            writer.Write(bytes);
        }
    }

    private static Assignment ReadAssignment(BinaryReader reader)
    {
        long fileCount = reader.ReadInt64();
        ArgumentOutOfRangeException.ThrowIfNegative(fileCount);
        string json = reader.ReadString();
        string name = reader.ReadString();
        string folder = reader.ReadString();
        Dictionary<string, byte[]> files = [];
        for (long i = 0; i < fileCount; i++)
        {
            string fileName = reader.ReadString();
            int length = ReadCount(reader, sizeof(byte));
            files.Add(fileName, reader.ReadBytes(length));
        }

        return new(json, name, folder, files);
    }

    private static void WriteLease(BinaryWriter writer, Lease lease)
    {
        WriteTag(writer, Tag.Lease);
        writer.Write(lease.Id);
        WriteRange(writer, lease.Range);
        writer.Write(lease.Budget.Ticks);
    }

    private static Lease ReadLease(BinaryReader reader)
    {
        long id = reader.ReadInt64();
        var range = ReadRange(reader);
        var budget = TimeSpan.FromTicks(reader.ReadInt64());
        return new(id, range, budget);
    }

    private static void WriteSolved(BinaryWriter writer, Solved solved)
    {
        WriteTag(writer, Tag.Solved);
        writer.Write(solved.LeaseId);
        writer.Write(solved.Took.Ticks);
        WriteRange(writer, solved.Batch.Range);
        foreach (var rows in solved.Batch.Tables)
        {
            WireRows.Write(writer, rows);
        }
    }

    private static Solved ReadSolved(BinaryReader reader, IReadOnlyList<TableSchema> tables)
    {
        long leaseId = reader.ReadInt64();
        var took = TimeSpan.FromTicks(reader.ReadInt64());
        var range = ReadRange(reader);
        RowBuffer[] rows = [.. tables.Select(table => WireRows.Read(reader, table))];
        return new(leaseId, new RowBatch(range, rows), took);
    }

    private static void WriteRange(BinaryWriter writer, IndexRange range)
    {
        writer.Write(range.Start);
        writer.Write(range.End);
    }

    private static IndexRange ReadRange(BinaryReader reader)
    {
        long start = reader.ReadInt64();
        long end = reader.ReadInt64();
        return new(start, end);
    }

    private static void WriteTag(BinaryWriter writer, Tag tag) => writer.Write((byte)tag);

    private static void WriteFlag(BinaryWriter writer, bool flag) => writer.Write(flag ? 1L : 0L);

    private static bool ReadFlag(BinaryReader reader) => reader.ReadInt64() != 0;
}

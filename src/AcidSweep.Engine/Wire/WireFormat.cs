using System.Runtime.InteropServices;
using System.Text;

namespace AcidSweep.Engine;

/// <summary>A worker's first message.</summary>
internal sealed record Hello(string ProgramVersion, string Name, int Threads, bool AllowsCommands);

/// <summary>The study, with its data files.</summary>
internal sealed record Assignment(string Json, string Name, string Folder, Dictionary<string, byte[]> Files);

/// <summary>The worker has read the study.</summary>
internal sealed record Accepted;

/// <summary>From a coordinator: the run is finished, or only stopping. From a worker: it leaves.</summary>
internal sealed record Goodbye(bool Finished);

/// <summary>
/// The messages of a session as bytes: a tag, then the fields in order, little-endian, with text as length and UTF-8. No
/// type is ever named on the wire. Any change here needs a new <see cref="Frame.CurrentVersion"/>.
/// </summary>
internal static class WireFormat
{
    private static readonly UTF8Encoding Text = new(false, throwOnInvalidBytes: false);

    private enum Tag : byte
    {
        Hello = 1,
        Assignment,
        Accepted,
        Lease,
        Solved,
        Unusable,
        Goodbye,
    }

    public static ReadOnlyMemory<byte> Encode(object message)
    {
        var stream = new MemoryStream(message is Solved rows ? (int)Math.Min(8 * rows.Batch.Cells, 1 << 30) + 256 : 64);
        using var writer = new BinaryWriter(stream, Text, leaveOpen: true);
        switch (message)
        {
            case Hello hello:
                Write(
                    writer,
                    Tag.Hello,
                    [hello.Threads, hello.AllowsCommands ? 1 : 0],
                    hello.ProgramVersion,
                    hello.Name
                );
                break;
            case Assignment study:
                Write(writer, Tag.Assignment, [study.Files.Count], study.Json, study.Name, study.Folder);
                foreach (var (name, bytes) in study.Files)
                {
                    writer.Write(name);
                    writer.Write(bytes.Length);
                    writer.Write(bytes);
                }

                break;
            case Accepted:
                Write(writer, Tag.Accepted, []);
                break;
            case Lease lease:
                Write(writer, Tag.Lease, [lease.Id, lease.Range.Start, lease.Range.End, lease.Budget.Ticks]);
                break;
            case Solved solved:
                Write(
                    writer,
                    Tag.Solved,
                    [solved.LeaseId, solved.Took.Ticks, solved.Batch.Range.Start, solved.Batch.Range.End]
                );
                foreach (var table in solved.Batch.Tables)
                {
                    WriteRows(writer, table);
                }

                break;
            case WorkerUnusable unusable:
                Write(writer, Tag.Unusable, [], unusable.Reason);
                break;
            default:
                Write(writer, Tag.Goodbye, [((Goodbye)message).Finished ? 1 : 0]);
                break;
        }

        return stream.GetBuffer().AsMemory(0, (int)stream.Length);
    }

    /// <summary>Reads a message, whose rows must fit <paramref name="tables"/>.</summary>
    /// <exception cref="InvalidDataException">The bytes are not a message.</exception>
    public static object Decode(byte[] bytes, IReadOnlyList<TableSchema> tables)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes), Text);
        try
        {
            return (Tag)reader.ReadByte() switch
            {
                Tag.Hello => new Hello(
                    Threads: (int)Math.Clamp(Number(), 1, 4096),
                    AllowsCommands: Number() != 0,
                    ProgramVersion: reader.ReadString(),
                    Name: reader.ReadString()
                ),
                Tag.Assignment when Number() is var files => new Assignment(
                    reader.ReadString(),
                    reader.ReadString(),
                    reader.ReadString(),
                    Enumerable
                        .Range(0, checked((int)files))
                        .Select(_ => (Name: reader.ReadString(), Bytes: reader.ReadBytes(Count(reader, 1))))
                        .ToDictionary()
                ),
                Tag.Accepted => new Accepted(),
                Tag.Lease => new Lease(Number(), new(Number(), Number()), new(Number())),
                Tag.Solved => new Solved(
                    Number(),
                    Took: new(Number()),
                    Batch: new(new(Number(), Number()), [.. tables.Select(table => ReadRows(reader, table))])
                ),
                Tag.Unusable => new WorkerUnusable(reader.ReadString()),
                Tag.Goodbye => new Goodbye(Number() != 0),
                _ => throw new InvalidDataException("a message has an unknown tag"),
            };
        }
        catch (Exception error) when (error is IOException or FormatException or ArgumentException or OverflowException)
        {
            throw new InvalidDataException("a message is damaged");
        }

        long Number() => reader.ReadInt64();
    }

    private static void Write(BinaryWriter writer, Tag tag, long[] numbers, params string[] texts)
    {
        writer.Write((byte)tag);
        Array.ForEach(numbers, writer.Write);
        Array.ForEach(texts, writer.Write);
    }

    /// <summary>A count of things that the rest of the message must have room for.</summary>
    private static int Count(BinaryReader reader, int bytesEach) =>
        reader.ReadInt32() is >= 0 and var count
        && (long)count * bytesEach <= reader.BaseStream.Length - reader.BaseStream.Position
            ? count
            : throw new EndOfStreamException();

    /// <summary>Numbers go as they are in memory, and text as runs of equal cells.</summary>
    private static void WriteRows(BinaryWriter writer, RowBuffer rows)
    {
        writer.Write(rows.Count);
        writer.Write(MemoryMarshal.AsBytes(rows.Indices));
        foreach (var (i, column) in rows.Schema.Columns.Index())
        {
            if (column.Type != ColumnType.Text)
            {
                writer.Write(MemoryMarshal.AsBytes(rows.Numbers(i)));
                continue;
            }

            var cells = rows.Texts(i);
            for (int start = 0, end = 0; start < cells.Length; start = end)
            {
                while (end < cells.Length && cells[end] == cells[start])
                {
                    end++;
                }

                writer.Write7BitEncodedInt(end - start);
                writer.Write(cells[start] is not null);
                writer.Write(cells[start] ?? "");
            }
        }
    }

    private static RowBuffer ReadRows(BinaryReader reader, TableSchema table)
    {
        int count = Count(reader, sizeof(long));
        var rows = new RowBuffer(table, count);
        while (rows.Count < count)
        {
            rows.Add(0);
        }

        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(rows.Indices));
        foreach (var (i, column) in table.Columns.Index())
        {
            if (column.Type != ColumnType.Text)
            {
                reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(rows.Numbers(i)));
                continue;
            }

            for (int start = 0, length; start < count; start += length)
            {
                length = reader.Read7BitEncodedInt();
                var (present, text) = (reader.ReadBoolean(), reader.ReadString());
                rows.Texts(i).Slice(start, length).Fill(present ? text : null);
            }
        }

        return rows;
    }
}

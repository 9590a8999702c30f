using System.Buffers;

namespace AcidSweep.Storage;

/// <summary>What a footer says of a row group, apart from where it lies.</summary>
/// <param name="Rows">How many it has.</param>
/// <param name="Chunks">That of the index, and then those of the table's own columns.</param>
internal sealed record GroupLayout(int Rows, EncodedChunk[] Chunks)
{
    public int Bytes { get; } = Chunks.Sum(chunk => chunk.Bytes);
}

/// <summary>A row group as it stands in a Parquet file, in a pooled array. Its maker fills in the bytes.</summary>
internal sealed class EncodedGroup(TableSchema table, GroupLayout layout) : IEncodedRows
{
    private readonly byte[] buffer = ArrayPool<byte>.Shared.Rent(layout.Bytes);
    private int owners = 1;

    public GroupLayout Layout => layout;

    public Span<byte> Bytes => buffer.AsSpan(0, layout.Bytes);

    public long Cells => layout.Bytes / sizeof(double);

    /// <summary>From its least to its greatest index.</summary>
    public IndexRange IndexSpan =>
        layout.Chunks[0].Bounds is { Least.Length: sizeof(long), Greatest.Length: sizeof(long) } bounds
            ? new(BitConverter.ToInt64(bounds.Least), BitConverter.ToInt64(bounds.Greatest) + 1)
            : default;

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    public static EncodedGroup Read(BinaryReader reader, TableSchema table)
    {
        int rows = reader.ReadInt32();
        EncodedChunk[] chunks = [.. Enumerable.Range(0, table.Columns.Count + 1).Select(_ => ReadChunk(reader))];
        var layout = new GroupLayout(rows, chunks);
        if (layout.Bytes != RowBytes.ReadCount(reader, bytesEach: 1))
        {
            throw new FormatException("the chunks do not add up to their row group");
        }

        var group = new EncodedGroup(table, layout);
        reader.BaseStream.ReadExactly(group.Bytes);
        return group;
    }

    /// <summary>Writes it for the network. The reader knows the columns already.</summary>
    public void Write(BinaryWriter writer)
    {
        writer.Write(layout.Rows);
        Array.ForEach(layout.Chunks, chunk => WriteChunk(writer, chunk));
        writer.Write(layout.Bytes);
        writer.Write(Bytes);
    }

    public IEncodedRows Share()
    {
        Interlocked.Increment(ref owners);
        return this;
    }

    public RowBuffer Decode()
    {
        var file = new MemoryStream();
        var writer = new ParquetFile(file, table);
        writer.Append(this);
        writer.End(new PartContents().ToMetadata());
        using var reader = new PartReader("a worker's rows", () => file);
        return reader.Read(group: 0, table);
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref owners) == 0)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static void WriteChunk(BinaryWriter writer, EncodedChunk chunk)
    {
        writer.Write((byte)chunk.Encoding);
        writer.Write(chunk.DictionaryBytes);
        writer.Write(chunk.Bytes);
        writer.Write(chunk.UncompressedBytes);
        writer.Write(chunk.Nulls);
        writer.Write(chunk.Bounds is not null);
        if (chunk.Bounds is { } bounds)
        {
            RowBytes.WriteBytes(writer, bounds.Least);
            RowBytes.WriteBytes(writer, bounds.Greatest);
        }
    }

    private static EncodedChunk ReadChunk(BinaryReader reader) =>
        new(
            Encoding: (PageEncoding)reader.ReadByte(),
            DictionaryBytes: RowBytes.ReadCount(reader, bytesEach: 1),
            Bytes: RowBytes.ReadCount(reader, bytesEach: 1),
            UncompressedBytes: reader.ReadInt32(),
            Nulls: reader.ReadInt32(),
            Bounds: reader.ReadBoolean() ? new(RowBytes.ReadBytes(reader), RowBytes.ReadBytes(reader)) : null
        );
}

using System.Diagnostics;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Storage;

/// <summary>Writes one Parquet file of a table, which appears when it is published.</summary>
internal sealed class PartWriter : IDisposable
{
    /// <summary>A buffer with more rows is cut into row groups, since a reader holds a whole group in memory.</summary>
    private const int MaxBufferRows = 1 << 18;

    /// <summary>The most memory that Parquet.Net may keep for reuse between row groups.</summary>
    private const int MaxPooledBytes = 16 << 20;

    private readonly AtomicFile file;
    private readonly ParquetWriter writer;
    private readonly PartFooter footer;
    private readonly DataField[] fields;

    public PartWriter(string path, TableSchema table)
    {
        fields = Fields(table);
        file = new(path);
        try
        {
            var creating = ParquetWriter.CreateAsync(new ParquetSchema(fields), file, Options(table));
            writer = creating.GetAwaiter().GetResult();
            footer = new(writer, fields.Length);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The size of the file so far.</summary>
    public long Bytes => file.Position;

    /// <summary>A table's columns as Parquet has them: the index, and then the others, which may hold nulls.</summary>
    public static DataField[] Fields(TableSchema table) =>
        [
            new(TableSchema.Index, typeof(long), isNullable: false),
            .. table.Columns.Select(column => new DataField(column.Name, StoredType(column.Type), isNullable: true)),
        ];

    public static ParquetOptions Options(TableSchema table)
    {
        var options = new ParquetOptions
        {
            CompressionMethod = CompressionMethod.Snappy,
            MaximumLargePoolFreeBytes = MaxPooledBytes,
        };

        // A text column, such as the status, has few distinct values.
        foreach (var column in table.Columns.Where(column => column.Type == ColumnType.Text))
        {
            options.ColumnEncodingHints[column.Name] = EncodingHint.Dictionary;
        }

        return options;
    }

    /// <summary>Writes these buffers in order: as one row group, or as several if a point has very many rows.</summary>
    public void Write(IReadOnlyList<RowBuffer> buffers)
    {
        if (buffers.All(buffer => buffer.Count <= MaxBufferRows))
        {
            WriteGroup(buffers);
            return;
        }

        foreach (var buffer in buffers)
        {
            WriteInPieces(buffer);
        }
    }

    /// <summary>Ends the file with a footer that lists <paramref name="contents"/>, and gives it its name.</summary>
    public void Publish(PartContents contents, Action? mayPublish = null)
    {
        writer.CustomMetadata = contents.ToMetadata();
        writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
        file.Publish(mayPublish);
    }

    public void Dispose() => file.Dispose();

    private static Type StoredType(ColumnType type) =>
        type switch
        {
            ColumnType.Number => typeof(double),
            ColumnType.Integer => typeof(long),
            ColumnType.Flag => typeof(bool),
            ColumnType.Text => typeof(string),
            _ => throw new UnreachableException($"Parquet has no type for {type}"),
        };

    private void WriteInPieces(RowBuffer buffer)
    {
        for (int start = 0; start < buffer.Count; start += MaxBufferRows)
        {
            using var piece = new RowBuffer(buffer.Schema);
            piece.Append(buffer, start, Math.Min(MaxBufferRows, buffer.Count - start));
            WriteGroup([piece]);
        }
    }

    private void WriteGroup(IReadOnlyList<RowBuffer> buffers)
    {
        int rowCount = buffers.Sum(buffer => buffer.Count);
        if (rowCount == 0)
        {
            return;
        }

        using var group = writer.CreateRowGroup();
        new RowGroupEncoder(group, buffers, rowCount).Write(fields);
        group.CompleteValidate();
        footer.CorrectLastGroup(buffers);
    }
}

using System.Diagnostics;

namespace AcidSweep.Storage;

/// <summary>
/// Appends encoded row groups to a stream, and ends it with Parquet's footer. Each method that writes is named after
/// its structure in parquet.thrift, and has the numbers of that structure's fields.
/// </summary>
internal sealed class ParquetFile
{
    // Members of the enumerations in parquet.thrift.
    private const int Required = 0;
    private const int Optional = 1;
    private const int SnappyCodec = 1;
    private const int ConvertedUtf8 = 0;
    private const int ConvertedInt64 = 18;

    private const int FormatVersion = 1;
    private const byte IntegerBits = 64;

    private readonly Stream stream;

    /// <summary>The index, which is never null, and then the table's own.</summary>
    private readonly Column[] columns;
    private readonly List<(long Offset, GroupLayout Layout)> groups = [];

    public ParquetFile(Stream stream, TableSchema table)
    {
        this.stream = stream;
        columns = [new(TableSchema.Index, ColumnType.Integer), .. table.Columns];
        stream.Write(Magic);
    }

    private enum PhysicalType
    {
        Boolean = 0,
        Int64 = 2,
        Double = 5,
        ByteArray = 6,
    }

    private static ReadOnlySpan<byte> Magic => "PAR1"u8;

    public void Append(EncodedGroup group)
    {
        groups.Add((stream.Position, group.Layout));
        stream.Write(group.Bytes);
    }

    /// <summary>Writes the footer, with some keys and values of the caller's.</summary>
    public void End(IReadOnlyDictionary<string, string> metadata)
    {
        var footer = new ByteSink();
        ThriftWriter.Write(footer, file => WriteFileMetaData(file, [.. metadata]));
        footer.Write(footer.Length);
        footer.WriteAll(Magic);
        stream.Write(footer.Written);
    }

    private static int PhysicalTypeOf(Column column) =>
        (int)(
            column.Type switch
            {
                ColumnType.Number => PhysicalType.Double,
                ColumnType.Integer => PhysicalType.Int64,
                ColumnType.Flag => PhysicalType.Boolean,
                ColumnType.Text => PhysicalType.ByteArray,
                _ => throw new UnreachableException($"Parquet has no type for {column.Type}"),
            }
        );

    private static void WriteKeyValue(ThriftWriter pair, KeyValuePair<string, string> entry)
    {
        pair.Text(1, entry.Key);
        pair.Text(2, entry.Value);
    }

    private static void WriteSchemaElement(ThriftWriter element, Column column, bool isIndex)
    {
        element.Int32(1, PhysicalTypeOf(column));
        element.Int32(3, isIndex ? Required : Optional);
        element.Text(4, column.Name);
        if (column.Type == ColumnType.Text)
        {
            element.Int32(6, ConvertedUtf8);
            element.Struct(10, logicalType => logicalType.EmptyStruct(1));
        }
        else if (column.Type == ColumnType.Integer)
        {
            element.Int32(6, ConvertedInt64);
            element.Struct(10, logicalType => logicalType.Struct(10, WriteSignedIntType));
        }
    }

    private static void WriteSignedIntType(ThriftWriter type)
    {
        type.Byte(1, IntegerBits);
        type.True(2);
    }

    private static void WriteColumnMetaData(ThriftWriter meta, Column column, EncodedChunk chunk, long offset, int rows)
    {
        bool hasDictionary = chunk.DictionaryBytes > 0;
        int[] encodings = [(int)PageEncoding.RunLength, (int)chunk.Encoding];
        meta.Int32(1, PhysicalTypeOf(column));
        meta.Int32List(2, hasDictionary ? [(int)PageEncoding.Plain, .. encodings] : encodings);
        meta.TextList(3, [column.Name]);
        meta.Int32(4, SnappyCodec);
        meta.Int64(5, rows);
        meta.Int64(6, chunk.UncompressedBytes);
        meta.Int64(7, chunk.Bytes);
        meta.Int64(9, offset + chunk.DictionaryBytes);
        if (hasDictionary)
        {
            meta.Int64(11, offset);
        }

        meta.Struct(12, statistics => WriteStatistics(statistics, column, chunk));
    }

    private static void WriteStatistics(ThriftWriter statistics, Column column, EncodedChunk chunk)
    {
        // Older readers know only the first two fields, which would compare the bytes of text as signed numbers.
        if (chunk.Bounds is not null && column.Type != ColumnType.Text)
        {
            statistics.Binary(1, chunk.Bounds.Greatest);
            statistics.Binary(2, chunk.Bounds.Least);
        }

        statistics.Int64(3, chunk.Nulls);
        if (chunk.Bounds is not null)
        {
            statistics.Binary(5, chunk.Bounds.Greatest);
            statistics.Binary(6, chunk.Bounds.Least);
        }
    }

    private void WriteFileMetaData(ThriftWriter file, KeyValuePair<string, string>[] metadata)
    {
        file.Int32(1, FormatVersion);
        file.StructList(2, columns.Length + 1, WriteSchema);
        file.Int64(3, groups.Sum(group => (long)group.Layout.Rows));
        file.StructList(4, groups.Count, (group, i) => WriteRowGroup(group, groups[i].Offset, groups[i].Layout));
        file.StructList(5, metadata.Length, (pair, i) => WriteKeyValue(pair, metadata[i]));
        file.Text(6, $"AcidSweep version {Product.Version}");

        // Without the order of each column, which is that of its type, no bound is defined.
        file.StructList(7, columns.Length, (order, _) => order.EmptyStruct(1));
    }

    /// <summary>The schema is a tree, whose root comes before the columns.</summary>
    private void WriteSchema(ThriftWriter element, int position)
    {
        if (position == 0)
        {
            element.Text(4, "root");
            element.Int32(5, columns.Length);
        }
        else
        {
            WriteSchemaElement(element, columns[position - 1], isIndex: position == 1);
        }
    }

    private void WriteRowGroup(ThriftWriter group, long start, GroupLayout layout)
    {
        long offset = start;
        group.StructList(1, columns.Length, WriteColumnChunk);
        group.Int64(2, layout.Chunks.Sum(chunk => (long)chunk.UncompressedBytes));
        group.Int64(3, layout.Rows);
        group.Int64(5, start);
        group.Int64(6, layout.Bytes);

        void WriteColumnChunk(ThriftWriter columnChunk, int column)
        {
            var chunk = layout.Chunks[column];
            columnChunk.Int64(2, offset);
            columnChunk.Struct(3, meta => WriteColumnMetaData(meta, columns[column], chunk, offset, layout.Rows));
            offset += chunk.Bytes;
        }
    }
}

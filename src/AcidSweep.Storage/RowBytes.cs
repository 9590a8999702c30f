using System.Runtime.InteropServices;
using System.Text;

namespace AcidSweep.Storage;

/// <summary>
/// A batch as bytes, for the network and the journal: its range, and for each table the count of rows, their indices,
/// and then each column. Numbers go as they are in memory, so that no bit changes, and after a column of integers those
/// that its doubles may have rounded. Text is run-length encoded, since it mostly repeats. The reader knows the columns
/// already. A journal outlives its release, so this is a stored format.
/// </summary>
internal static class RowBytes
{
    /// <summary>A lone surrogate in a program's message is replaced, and is no error.</summary>
    public static Encoding Utf8 { get; } =
        new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: false);

    public static void WriteBatch(BinaryWriter writer, RowBatch batch)
    {
        WriteRange(writer, batch.Range);
        foreach (var rows in batch.Tables)
        {
            Write(writer, rows);
        }
    }

    public static RowBatch ReadBatch(BinaryReader reader, IReadOnlyList<TableSchema> tables)
    {
        var range = ReadRange(reader);
        return new(range, [.. tables.Select(table => Read(reader, table))]);
    }

    public static void WriteRange(BinaryWriter writer, IndexRange range)
    {
        writer.Write(range.Start);
        writer.Write(range.End);
    }

    public static IndexRange ReadRange(BinaryReader reader)
    {
        long start = reader.ReadInt64();
        long end = reader.ReadInt64();
        return new(start, end);
    }

    /// <summary>
    /// Reads a count of things that the rest of the stream must have room for, so that a damaged one cannot ask for all
    /// the memory there is.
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

    public static void WriteBytes(BinaryWriter writer, byte[] bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadBytes(BinaryReader reader) => reader.ReadBytes(ReadCount(reader, sizeof(byte)));

    public static void Write(BinaryWriter writer, RowBuffer rows)
    {
        writer.Write(rows.Count);
        writer.Write(MemoryMarshal.AsBytes(rows.Indices));
        for (int column = 0; column < rows.Schema.Columns.Count; column++)
        {
            if (rows.Schema.Columns[column].Type == ColumnType.Text)
            {
                WriteTexts(writer, rows.Texts(column));
            }
            else
            {
                writer.Write(MemoryMarshal.AsBytes(rows.Numbers(column)));
                LargeIntegerRows(rows, column).ForEach(row => writer.Write(rows.IntegerAt(row, column)));
            }
        }
    }

    public static RowBuffer Read(BinaryReader reader, TableSchema table)
    {
        int rowCount = ReadCount(reader, bytesEach: sizeof(long));
        var rows = new RowBuffer(table, rowCount);

        // Blank rows are added first, and then filled a column at a time.
        for (int row = 0; row < rowCount; row++)
        {
            rows.Add(0);
        }

        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(rows.Indices));
        for (int column = 0; column < table.Columns.Count; column++)
        {
            if (table.Columns[column].Type == ColumnType.Text)
            {
                ReadTexts(reader, rows.Texts(column));
            }
            else
            {
                reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(rows.Numbers(column)));
                LargeIntegerRows(rows, column).ForEach(row => rows.SetInteger(row, column, reader.ReadInt64()));
            }
        }

        return rows;
    }

    private static List<int> LargeIntegerRows(RowBuffer rows, int column) =>
        rows.Schema.Columns[column].Type == ColumnType.Integer
            ? [.. Enumerable.Range(0, rows.Count).Where(row => RowBuffer.IsLarge(rows.Numbers(column)[row]))]
            : [];

    /// <summary>Each run of equal cells is its length, whether it has a value, and the text.</summary>
    private static void WriteTexts(BinaryWriter writer, ReadOnlySpan<string?> texts)
    {
        while (!texts.IsEmpty)
        {
            string? text = texts[0];
            int length = 1;
            while (length < texts.Length && texts[length] == text)
            {
                length++;
            }

            writer.Write7BitEncodedInt(length);
            writer.Write(text is not null);
            writer.Write(text ?? "");
            texts = texts[length..];
        }
    }

    private static void ReadTexts(BinaryReader reader, Span<string?> texts)
    {
        while (!texts.IsEmpty)
        {
            int length = reader.Read7BitEncodedInt();
            bool hasValue = reader.ReadBoolean();
            string text = reader.ReadString();
            texts[..length].Fill(hasValue ? text : null);
            texts = texts[length..];
        }
    }
}

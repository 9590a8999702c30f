using System.Runtime.InteropServices;

namespace AcidSweep.Engine;

/// <summary>
/// The rows of one table as bytes: their count, their indices, and then each column. Numbers go as they are in memory,
/// so that no bit changes. Text is run-length encoded, since it mostly repeats. Both ends know the columns already.
/// </summary>
internal static class WireRows
{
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
            }
        }
    }

    public static RowBuffer Read(BinaryReader reader, TableSchema table)
    {
        int rowCount = WireFormat.ReadCount(reader, bytesEach: sizeof(long));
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
            }
        }

        return rows;
    }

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

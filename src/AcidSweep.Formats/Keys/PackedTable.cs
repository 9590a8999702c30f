using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// A program's table as bytes, to be hashed and sent to workers. CSV would be read back with guesses, and Parquet's
/// bytes, and so their hash, change with the library that writes them. That hash is in result folders, so this layout
/// is part of the stored format.
/// </summary>
internal static class PackedTable
{
    /// <summary>A column's type is stored as its position here.</summary>
    private static readonly ColumnType[] Types =
    [
        ColumnType.Text,
        ColumnType.Number,
        ColumnType.Integer,
        ColumnType.Flag,
    ];

    private static ReadOnlySpan<byte> Signature => "\0AcidSweep table 1\0"u8;

    public static bool IsPacked(UserFile file) => file.Bytes.AsSpan().StartsWith(Signature);

    public static byte[] Pack(MemoryTable table)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes, new UTF8Encoding());
        writer.Write(Signature);
        writer.Write(table.Columns.Count);
        foreach (var column in table.Columns)
        {
            writer.Write(column.Name);
            writer.Write((byte)Array.IndexOf(Types, column.Type));
            writer.Write(column.Length);
            for (int row = 0; row < column.Length; row++)
            {
                WriteCell(writer, column.ValueAt(row));
            }
        }

        return bytes.ToArray();
    }

    public static MemoryTable Unpack(UserFile file)
    {
        using var reader = new BinaryReader(new MemoryStream(file.Bytes));
        try
        {
            reader.ReadBytes(Signature.Length);
            return new(ReadList(reader, ReadColumn));
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw new InputException($"{file.Name}: the table is damaged");
        }
    }

    private static void WriteCell(BinaryWriter writer, TypedValue cell)
    {
        if (cell.Type == ColumnType.Text)
        {
            writer.Write(cell.Text is not null);
            writer.Write(cell.Text ?? "");
        }
        else if (cell.Type == ColumnType.Integer)
        {
            writer.Write(cell.Integer);
        }
        else
        {
            writer.Write(cell.Number);
        }
    }

    private static DataColumn ReadColumn(BinaryReader reader)
    {
        string name = reader.ReadString();
        int number = reader.ReadByte();
        var type = number < Types.Length ? Types[number] : throw new FormatException();
        return type switch
        {
            ColumnType.Text => new(name, null, ReadList(reader, ReadText)),
            ColumnType.Integer => DataColumn.OfIntegers(name, ReadList(reader, cells => cells.ReadInt64())),
            _ => new(name, ReadList(reader, cells => cells.ReadDouble()), null) { Type = type },
        };
    }

    private static string? ReadText(BinaryReader reader)
    {
        bool present = reader.ReadBoolean();
        string text = reader.ReadString();
        return present ? text : null;
    }

    private static List<T> ReadList<T>(BinaryReader reader, Func<BinaryReader, T> readItem)
    {
        // The list grows as it is read, so that a damaged count cannot ask for memory.
        int count = reader.ReadInt32();
        List<T> items = [];
        while (items.Count < count)
        {
            items.Add(readItem(reader));
        }

        return items;
    }
}

using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// A program's table as bytes, to be hashed and sent to workers. CSV would be read back with guesses, and Parquet's
/// bytes, and so their hash, change with the library that writes them. That hash is in result folders, so this layout
/// is part of the stored format.
/// </summary>
internal static class PackedTable
{
    private static ReadOnlySpan<byte> Signature => "\0AcidSweep table 1\0"u8;

    public static bool IsPacked(UserFile file) => file.Bytes.AsSpan().StartsWith(Signature);

    public static byte[] Pack(MemoryTable table)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes, new UTF8Encoding());
        writer.Write(Signature);
        writer.Write(table.Columns.Count);
        foreach (var (name, numbers, texts) in table.Columns)
        {
            writer.Write(name);
            writer.Write(numbers is not null);
            writer.Write(numbers?.Count ?? texts!.Count);
            numbers?.ForEach(writer.Write);
            foreach (string? text in texts ?? [])
            {
                writer.Write(text is not null);
                writer.Write(text ?? "");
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

    private static DataColumn ReadColumn(BinaryReader reader)
    {
        string name = reader.ReadString();
        bool numeric = reader.ReadBoolean();
        return numeric
            ? new(name, ReadList(reader, cells => cells.ReadDouble()), null)
            : new(name, null, ReadList(reader, ReadText));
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

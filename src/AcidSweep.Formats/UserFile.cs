using System.Text;
using System.Text.Unicode;

namespace AcidSweep.Formats;

/// <summary>The one way in which a file that a user brings is read and decoded.</summary>
internal sealed record UserFile(string Name, byte[] Bytes)
{
    public static UserFile Read(string path, string name, int limit)
    {
        try
        {
            using var stream = File.OpenRead(path);
            var bytes = new MemoryStream(stream.CanSeek && stream.Length <= limit ? (int)stream.Length : 0);
            var chunk = new byte[1 << 16];
            for (int count; !(stream.CanSeek && stream.Length > limit) && bytes.Length <= limit; )
            {
                if ((count = stream.Read(chunk)) == 0)
                {
                    return new(name, bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray());
                }

                bytes.Write(chunk, 0, count);
            }

            throw new InputException($"{name}: the file is larger than the limit of {limit >> 20} MB");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{name}: cannot be read: "
                    + (
                        error is FileNotFoundException or DirectoryNotFoundException ? "there is no such file"
                        : Directory.Exists(path) ? "it is a folder"
                        : error.Message
                    )
            );
        }
    }

    /// <summary>The text, by its byte-order mark, else as UTF-16 if it is laid out so, else as UTF-8 if valid, else as Windows-1252.</summary>
    public TextReader Open()
    {
        ReadOnlySpan<byte> head = Bytes.AsSpan(0, Math.Min(Bytes.Length, 4096));
        bool marked = head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..];
        var encoding = head switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new InputException(
                $"{Name}: this is a workbook or an archive, not text; save it as CSV"
            ),
            _ when !marked && head.Contains((byte)0) => throw new InputException($"{Name}: this is not a text file"),
            _ => marked || Utf8.IsValid(Bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        return new StreamReader(
            new MemoryStream(Bytes, writable: false),
            encoding,
            detectEncodingFromByteOrderMarks: true,
            1 << 16
        );
    }
}

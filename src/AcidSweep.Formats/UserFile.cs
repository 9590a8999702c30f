using System.Text;
using System.Text.Unicode;

namespace AcidSweep.Formats;

/// <summary>The one way in which a file that a user brings is read and decoded.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Bytes">All that it holds.</param>
internal sealed record UserFile(string Name, byte[] Bytes)
{
    /// <summary>Large enough to need few reads, and small enough to stay off the large object heap.</summary>
    private const int BufferSize = 1 << 16;

    /// <summary>Binary formats have a zero byte well within so many.</summary>
    private const int InspectedBytes = 4096;

    /// <summary>The code page in which Excel saves CSV on a Western European or American Windows.</summary>
    private const int WindowsWestern = 1252;

    /// <summary>Whether it was made of a sheet, so that its lines are that sheet's rows.</summary>
    public bool IsSheet { get; init; }

    public bool IsParquet => Bytes.AsSpan().StartsWith("PAR1"u8);

    /// <summary>Whether its text is read as Windows-1252 for want of anything better.</summary>
    public bool IsTakenAsWestern => StatedEncoding is null && GuessEncoding().CodePage == WindowsWestern;

    private Encoding? StatedEncoding { get; init; }

    /// <summary>Reads a file or a pipe of at most <paramref name="limit"/> bytes.</summary>
    public static UserFile Read(string path, string name, int limit)
    {
        try
        {
            using var stream = File.OpenRead(path);
            byte[] bytes = ReadAtMost(stream, limit)
                ?? throw new InputException($"{name}: the file is larger than the limit of {limit >> 20} MB");
            return new UserFile(name, bytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{name}: cannot be read: {Explain(error, path)}");
        }
    }

    /// <summary>
    /// The text. It is decoded by its byte-order mark, else as its study states, else as UTF-16 if it is laid out so,
    /// else as UTF-8 if that is valid, else as Windows-1252.
    /// </summary>
    public TextReader Open()
    {
        var stream = new MemoryStream(Bytes, writable: false);
        return new StreamReader(
            stream,
            StatedEncoding ?? GuessEncoding(),
            detectEncodingFromByteOrderMarks: true,
            BufferSize
        );
    }

    /// <summary>The same file in an encoding that is stated, or one sheet of it if it is a workbook.</summary>
    public UserFile AsText(FileHints hints, Action<string> note)
    {
        if (Workbook.IsOne(Bytes))
        {
            return Workbook.SheetAsText(this, hints.Sheet, note);
        }

        if (hints.Sheet is not null)
        {
            throw new InputException($"{Name}: \"{FileHints.SheetKey}\" is for a workbook, and this is none");
        }

        return hints.Encoding is null ? this : this with { StatedEncoding = NamedEncoding.Of(this, hints.Encoding) };
    }

    /// <summary>A line, counted from 1, for a message.</summary>
    public string PlaceOf(int line) => PlaceOf(Name, IsSheet, line);

    /// <summary>The same without the file, whose bytes need not be kept for it.</summary>
    public static string PlaceOf(string name, bool isSheet, int line) => $"{name}, {(isSheet ? "row" : "line")} {line}";

    /// <summary>All of a stream, or null if it is too long. A pipe or a device tells that only by being read.</summary>
    private static byte[]? ReadAtMost(FileStream stream, int limit)
    {
        long statedLength = stream.CanSeek ? stream.Length : 0;
        if (statedLength > limit)
        {
            return null;
        }

        var content = new MemoryStream((int)statedLength);
        var chunk = new byte[BufferSize];
        while (content.Length <= limit)
        {
            int count = stream.Read(chunk);
            if (count == 0)
            {
                // A file of the stated length fills the buffer exactly, which saves copying it.
                return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
            }

            content.Write(chunk, 0, count);
        }

        return null;
    }

    private static string Explain(Exception error, string path)
    {
        if (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return "there is no such file";
        }

        return Directory.Exists(path) ? "it is a folder" : error.Message;
    }

    /// <summary>Whether it starts with the mark of UTF-16 or UTF-32, in either byte order.</summary>
    private static bool HasWideByteOrderMark(ReadOnlySpan<byte> head) =>
        head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..];

    /// <summary>The encoding to use unless the reader finds a byte-order mark.</summary>
    private Encoding GuessEncoding()
    {
        ReadOnlySpan<byte> head = Bytes.AsSpan(0, Math.Min(Bytes.Length, InspectedBytes));

        // In UTF-16, every other byte of Latin text is zero.
        if (head is [not 0, 0, not 0, 0, ..])
        {
            return Encoding.Unicode;
        }

        if (head is [0, not 0, 0, not 0, ..])
        {
            return Encoding.BigEndianUnicode;
        }

        if (HasWideByteOrderMark(head))
        {
            // The mark overrules whatever is returned here.
            return Encoding.UTF8;
        }

        if (Workbook.IsOne(head))
        {
            throw new InputException($"{Name}: this is a workbook or an archive, not text");
        }

        if (head.Contains((byte)0))
        {
            throw new InputException($"{Name}: this is not a text file");
        }

        return Utf8.IsValid(Bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(WindowsWestern)!;
    }
}

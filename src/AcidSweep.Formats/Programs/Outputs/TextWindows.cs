using System.Buffers;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>Fills the start of a buffer and returns how much, which is 0 only at the end.</summary>
internal delegate int ByteReader(Memory<byte> buffer);

/// <summary>A stretch of a text.</summary>
/// <param name="Text">The stretch.</param>
/// <param name="Offset">Where in the whole text it starts.</param>
/// <param name="IsLast">Whether the text ends with it.</param>
internal readonly record struct TextWindow(string Text, long Offset, bool IsLast)
{
    /// <summary>A match that starts here or later may be cut off, and is left to the next window.</summary>
    public int End => IsLast ? Text.Length + 1 : Text.Length - TextWindows.LongestMatch;
}

/// <summary>
/// Goes through output of any size in bounded memory. It is cut into windows that overlap, so that every match of a
/// reasonable length lies whole in one of them. Bytes that are no text become U+FFFD, and every line ends in \n.
/// </summary>
internal static class TextWindows
{
    public const int LongestMatch = 1 << 20;

    private const int WindowLength = 4 * LongestMatch;

    /// <summary>What a window has before its first match, for ^, \b and lookbehind to see.</summary>
    private const int ContextLength = 1 << 12;

    /// <summary>All that a pipe holds on Linux.</summary>
    private const int ChunkSize = 1 << 16;

    public static IEnumerable<TextWindow> Of(ByteReader read)
    {
        StringBuilder text = new();
        long offset = 0;
        foreach (string piece in WithPlainLineEnds(Decode(read)))
        {
            text.Append(piece);
            if (text.Length >= WindowLength)
            {
                string window = text.ToString();
                yield return new(window, offset, IsLast: false);

                int passed = window.Length - LongestMatch - ContextLength;
                text.Clear().Append(window.AsSpan(passed));
                offset += passed;
            }
        }

        yield return new(text.ToString(), offset, IsLast: true);
    }

    private static IEnumerable<string> Decode(ByteReader read)
    {
        // A read that was given up may still write to its buffer, so that is not pooled.
        byte[] bytes = GC.AllocateUninitializedArray<byte>(ChunkSize);
        char[] letters = ArrayPool<char>.Shared.Rent(Encoding.UTF8.GetMaxCharCount(ChunkSize));
        int count = ReadStart(read, bytes);
        var encoding = WideText.EncodingOf(bytes.AsSpan(0, count)) ?? Encoding.UTF8;
        var decoder = encoding.GetDecoder();
        int start = bytes.AsSpan(0, count).StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0;
        while (count > 0)
        {
            yield return new(letters, 0, decoder.GetChars(bytes.AsSpan(start..count), letters, flush: false));
            start = 0;
            count = read(bytes);
        }

        ArrayPool<char>.Shared.Return(letters);
    }

    /// <summary>Reads enough to tell the encoding.</summary>
    private static int ReadStart(ByteReader read, byte[] bytes)
    {
        int count = 0;
        int more;
        do
        {
            more = read(bytes.AsMemory(count));
            count += more;
        } while (more > 0 && count < WideText.BytesNeeded);

        return count;
    }

    /// <summary>A carriage return by itself, as a progress bar writes, ends a line too.</summary>
    private static IEnumerable<string> WithPlainLineEnds(IEnumerable<string> pieces)
    {
        bool followsReturn = false;
        foreach (string piece in pieces.Where(piece => piece.Length > 0))
        {
            string rest = followsReturn && piece[0] == '\n' ? piece[1..] : piece;
            followsReturn = piece[^1] == '\r';
            yield return rest.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        }
    }
}

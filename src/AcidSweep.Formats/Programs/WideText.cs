using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// Tells UTF-16 by its layout. A byte-order mark alone would not do, since binary output may start so.
/// </summary>
internal static class WideText
{
    /// <summary>A mark and three characters.</summary>
    public const int BytesNeeded = 8;

    /// <summary>
    /// UTF-16 in the byte order of text that starts so, or null. Every other byte of Latin text is zero.
    /// </summary>
    public static Encoding? EncodingOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, not 0, 0, not 0, 0, ..] or [not 0, 0, not 0, 0, not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, 0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}

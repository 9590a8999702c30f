namespace AcidSweep.Formats;

/// <summary>How a program met a request.</summary>
internal enum ReplyKind
{
    /// <summary>It wrote one line, as it should.</summary>
    Line,

    /// <summary>It wrote more after the line.</summary>
    Extra,

    /// <summary>It kept writing without ending the line.</summary>
    TooLong,

    /// <summary>It ended, or closed a pipe, before the line was complete.</summary>
    Ended,

    /// <summary>It did not answer in time.</summary>
    Timeout,

    /// <summary>It timed out, but answered once its input was closed.</summary>
    Late,
}

/// <summary>What came back from a program.</summary>
/// <param name="Kind">Whether it is an answer.</param>
/// <param name="Bytes">All that the program wrote. It is valid only until the next request.</param>
internal readonly record struct Reply(ReplyKind Kind, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>What may stand before and after a line.</summary>
    public static ReadOnlySpan<byte> Blanks => " \r\n"u8;

    public bool HasText => Bytes.Span.ContainsAnyExcept(Blanks);
}

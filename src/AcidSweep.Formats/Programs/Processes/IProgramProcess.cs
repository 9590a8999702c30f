namespace AcidSweep.Formats;

/// <summary>A program that has been started with no input. No wait for it is without end.</summary>
internal interface IProgramProcess : IDisposable
{
    Descendants Descendants { get; }

    /// <summary>
    /// Reads some of its standard output, or returns 0 at the end. After null, which says that nothing came in time,
    /// the next call must give the same buffer.
    /// </summary>
    int? Read(Memory<byte> buffer, TimeSpan wait);

    /// <summary>Its exit code, or null if it has not ended in time.</summary>
    int? ExitCode(TimeSpan wait);

    /// <summary>The end of its standard error, once it has ended.</summary>
    string LastErrors();
}

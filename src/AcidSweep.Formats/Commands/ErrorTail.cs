using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// Keeps the end of a program's standard error. All of that must be read, or the program would block.
/// </summary>
/// <param name="copy">Gets all of it.</param>
internal sealed class ErrorTail(Stream? copy = null)
{
    /// <summary>Enough for the last lines of a traceback, and little enough to store in every failed row.</summary>
    private const int Capacity = 600;

    /// <summary>All that a pipe holds on Linux, so that one read can empty it.</summary>
    private const int ChunkSize = 1 << 16;

    /// <summary>
    /// The pipe normally ends with the program, but a process that escaped the kill may hold it open.
    /// </summary>
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(0.3);

    private readonly byte[] tail = new byte[Capacity];
    private readonly Lock gate = new();
    private Thread? reader;
    private int length;

    /// <summary>Reads a stream on a thread of its own, and disposes of it at its end.</summary>
    public void Follow(Stream errors)
    {
        reader = new Thread(() => ReadToEnd(errors)) { IsBackground = true, Name = "command standard error" };
        reader.Start();
    }

    /// <summary>A message, followed by what <see cref="Drain"/> gave.</summary>
    public static string Appended(string cause, string lastErrors) =>
        lastErrors.Length == 0 ? cause : $"{cause}; its standard error ends: {lastErrors}";

    public void Append(ReadOnlySpan<byte> bytes)
    {
        Copy(bytes);
        lock (gate)
        {
            int newCount = Math.Min(bytes.Length, Capacity);
            int oldCount = Math.Min(length, Capacity - newCount);
            tail.AsSpan(length - oldCount, oldCount).CopyTo(tail);
            bytes[^newCount..].CopyTo(tail.AsSpan(oldCount));
            length = oldCount + newCount;
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            length = 0;
        }
    }

    /// <summary>Waits for the last of what an ended program wrote, and returns the text that is kept.</summary>
    public string Drain()
    {
        reader?.Join(DrainTime);
        lock (gate)
        {
            return Spelling.Printable(Encoding.UTF8.GetString(tail, 0, length)).Trim();
        }
    }

    private void Copy(ReadOnlySpan<byte> bytes)
    {
        try
        {
            copy?.Write(bytes);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The disk is full, or the point is over. Nothing may be thrown on this thread.
        }
    }

    private void ReadToEnd(Stream errors)
    {
        using (errors)
        {
            var chunk = new byte[ChunkSize];
            int count = errors.Read(chunk);
            while (count > 0)
            {
                Append(chunk.AsSpan(0, count));
                count = errors.Read(chunk);
            }
        }
    }
}

using System.IO.Pipes;
using Microsoft.Win32.SafeHandles;

namespace AcidSweep.Formats;

/// <summary>A program's standard input and output, over which one line is sent and one read back.</summary>
internal sealed class LinePipes : IDisposable
{
    /// <summary>A program that never ends its line must not fill the memory.</summary>
    private const int LongestLine = 1 << 20;

    /// <summary>Enough for most answers. The buffer doubles when it is not.</summary>
    private const int FirstBufferSize = 4096;

    private readonly Stream inputPipe;
    private readonly Stream outputPipe;
    private readonly Stream input;
    private readonly Stream output;
    private byte[] buffer = new byte[FirstBufferSize];
    private int length;

    public LinePipes(Stream inputPipe, Stream outputPipe)
    {
        this.inputPipe = inputPipe;
        this.outputPipe = outputPipe;
        input = Blocking(inputPipe, FileAccess.Write);
        output = Blocking(outputPipe, FileAccess.Read);
    }

    /// <summary>Sends a request, and blocks until the program has written a line or its output has ended.</summary>
    public Reply Exchange(ReadOnlySpan<byte> request)
    {
        length = 0;
        ReplyKind kind;
        try
        {
            input.Write(request);
            input.Flush();
            kind = ReadLine();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            kind = ReplyKind.Ended;
        }

        return new Reply(kind, buffer.AsMemory(0, length));
    }

    /// <summary>Tells the program that no more requests will come. Another thread may call this at any time.</summary>
    public void CloseInput()
    {
        input.Dispose();
        inputPipe.Dispose();
    }

    public void Dispose()
    {
        CloseInput();
        output.Dispose();
        outputPipe.Dispose();
    }

    /// <summary>
    /// On Unix the runtime reads a pipe through its socket engine, which costs a switch of threads. A file stream over
    /// the same descriptor makes plain reads, which do not.
    /// </summary>
    private static Stream Blocking(Stream stream, FileAccess access)
    {
        if (OperatingSystem.IsWindows() || stream is not PipeStream pipe)
        {
            return stream;
        }

        var borrowed = new SafeFileHandle(pipe.SafePipeHandle.DangerousGetHandle(), ownsHandle: false);
        return new FileStream(borrowed, access, bufferSize: 0);
    }

    private ReplyKind ReadLine()
    {
        while (length < LongestLine)
        {
            if (length == buffer.Length)
            {
                Array.Resize(ref buffer, 2 * length);
            }

            int count = output.Read(buffer, length, buffer.Length - length);
            if (count == 0)
            {
                return ReplyKind.Ended;
            }

            length += count;
            var text = buffer.AsSpan(0, length).TrimStart(Reply.Blanks);
            int lineEnd = text.IndexOf((byte)'\n');
            if (lineEnd >= 0)
            {
                return text[lineEnd..].ContainsAnyExcept(Reply.Blanks) ? ReplyKind.Extra : ReplyKind.Line;
            }
        }

        return ReplyKind.TooLong;
    }
}

using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace AcidSweep.Formats;

internal enum Reply
{
    Line,
    Extra,
    TooLong,
    Ended,
    Timeout,

    /// <summary>It timed out, but answered once its input was closed.</summary>
    Late,
}

/// <summary>A running program, with a time limit on each exchange and the end of its standard error kept.</summary>
#pragma warning disable CA1001 // Kill and Close release everything, and return what the caller needs.
internal sealed class ChildProcess
#pragma warning restore CA1001
{
    private const int LongestLine = 1 << 20;
    private const int TailBytes = 600;
    private static readonly string[] Endings = OperatingSystem.IsWindows() ? [".exe", ""] : [""];
    private static readonly string? Setsid = OperatingSystem.IsLinux() ? Locate("setsid", "/") : null;

    private readonly Process process;
    private readonly (Stream Input, Stream Output) pipes;
    private readonly Stream input;
    private readonly Stream output;
    private readonly Thread errorReader;
    private readonly Timer watchdog;
    private readonly byte[] tail = new byte[TailBytes];
    private readonly Lock gate = new();
    private byte[] buffer = new byte[4096];
    private int tailLength;
    private long askedAt;
    private TimeSpan limit;
    private Action? slow;
    private volatile bool overdue;
    private bool killed;

    public ChildProcess(CommandModel model)
    {
        string program = Locate(model.Command[0], model.Folder)
            ?? throw model.CannotStart(
                Directory.Exists(model.Folder)
                    ? $"no executable '{model.Command[0]}' is on the PATH or in {model.Folder}"
                    : $"there is no folder {model.Folder}"
            );

        // In a session of its own, a program and all that it starts can be ended together, and Ctrl-C does not reach them first.
        var start = new ProcessStartInfo(
            Setsid ?? program,
            Setsid is null ? model.Command[1..] : [program, .. model.Command[1..]]
        )
        {
            WorkingDirectory = model.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw model.CannotStart(error.Message);
        }

        ProcessGroups.Add(process, HasOwnGroup);
        pipes = (process.StandardInput.BaseStream, process.StandardOutput.BaseStream);
        (input, output) = (Blocking(pipes.Input, FileAccess.Write), Blocking(pipes.Output, FileAccess.Read));
        var errors = process.StandardError.BaseStream;
        errorReader = new(() => ReadErrors(errors)) { IsBackground = true, Name = "command standard error" };
        errorReader.Start();
        watchdog = new(_ => Watch(), null, 50, 50);
    }

    public static bool HasOwnGroup => Setsid is not null;

    /// <summary>Sends a line and reads one, which stays valid until the next exchange. <paramref name="ifSlow"/> is called after some seconds without an answer.</summary>
    public (Reply Reply, ReadOnlyMemory<byte> Line) Exchange(
        ReadOnlySpan<byte> request,
        TimeSpan timeout,
        Action? ifSlow,
        CancellationToken stop
    )
    {
        using var interrupt = stop.UnsafeRegister(static self => ((ChildProcess)self!).Terminate(), this);
        lock (gate)
        {
            tailLength = limit == default ? tailLength : 0;
            (limit, slow, askedAt) = (timeout, ifSlow, Stopwatch.GetTimestamp());
        }

        var (reply, length) = Talk(request);
        lock (gate)
        {
            askedAt = 0;
            return (
                !overdue ? reply
                : reply == Reply.Line ? Reply.Late
                : Reply.Timeout,
                buffer.AsMemory(0, length)
            );
        }
    }

    public bool EndsWithin(TimeSpan time) => process.WaitForExit(time);

    public string ExitCode() =>
        EndsWithin(TimeSpan.FromSeconds(0.5)) ? Invariant($"{process.ExitCode}") : "none; it closed its output";

    /// <summary>Lets the program end by itself if it does so quickly.</summary>
    public void Close()
    {
        CloseInput();
        EndsWithin(TimeSpan.FromSeconds(0.3));
        Kill();
    }

    /// <summary>Ends the program and all that it started, and returns the end of its standard error.</summary>
    public string Kill()
    {
        watchdog.Dispose();
        Terminate();
        CloseInput();
        errorReader.Join(300);
        lock (gate)
        {
            pipes.Output.Dispose();
            process.Dispose();
            return Spelling.Printable(Encoding.UTF8.GetString(tail, 0, tailLength)).Trim();
        }
    }

    private static string? Locate(string name, string folder)
    {
        bool bare = Path.GetFileName(name) == name;
        var places = (bare ? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator) : []).Append(
            folder
        );
        return name.Length == 0 || name.Contains('\0', StringComparison.Ordinal) || !Directory.Exists(folder)
            ? null
            : places
                .SelectMany(place => Endings.Select(ending => Path.Combine(folder, place, name + ending)))
                .FirstOrDefault(path =>
                    File.Exists(path)
                    && (
                        OperatingSystem.IsWindows()
                        || (File.GetUnixFileMode(path) & (UnixFileMode.UserExecute | UnixFileMode.OtherExecute)) != 0
                    )
                );
    }

    /// <summary>The runtime reads a pipe through its socket engine, which costs a switch of threads; plain reads do not.</summary>
    private static Stream Blocking(Stream pipe, FileAccess access) =>
        pipe is System.IO.Pipes.PipeStream { SafePipeHandle: var handle } && !OperatingSystem.IsWindows()
            ? new FileStream(
                new Microsoft.Win32.SafeHandles.SafeFileHandle(handle.DangerousGetHandle(), ownsHandle: false),
                access,
                bufferSize: 0
            )
            : pipe;

    private (Reply Reply, int Length) Talk(ReadOnlySpan<byte> request)
    {
        int length = 0;
        try
        {
            input.Write(request);
            input.Flush();
            while (true)
            {
                if (length == buffer.Length)
                {
                    Array.Resize(ref buffer, 2 * length);
                }

                int count = output.Read(buffer, length, buffer.Length - length);
                var text = buffer.AsSpan(0, length += count).TrimStart(" \r\n"u8);
                if (text.IndexOf((byte)'\n') is >= 0 and var end)
                {
                    return (text[end..].ContainsAnyExcept(" \r\n"u8) ? Reply.Extra : Reply.Line, length);
                }

                if (count == 0 || length >= LongestLine)
                {
                    return (
                        count > 0 ? Reply.TooLong
                        : overdue && !text.IsEmpty ? Reply.Line
                        : Reply.Ended,
                        length
                    );
                }
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return (Reply.Ended, length);
        }
    }

    /// <summary>At the limit the input is closed, which makes a program that only forgot to flush give itself away; then it is killed.</summary>
    private void Watch()
    {
        lock (gate)
        {
            var waited = askedAt == 0 || killed ? TimeSpan.Zero : Stopwatch.GetElapsedTime(askedAt);
            if (waited.TotalSeconds > 5)
            {
                Interlocked.Exchange(ref slow, null)?.Invoke();
            }

            if (waited > limit + TimeSpan.FromSeconds(0.3) || (waited > TimeSpan.Zero && process.HasExited))
            {
                // A program that has died may have left a child that holds its output open.
                Terminate();
            }

            if (waited > limit)
            {
                overdue = true;
                CloseInput();
            }
        }
    }

    private void CloseInput()
    {
        input.Dispose();
        pipes.Input.Dispose();
    }

    private void Terminate()
    {
        lock (gate)
        {
            if (!killed)
            {
                killed = true;
                ProcessGroups.Kill(process);
            }
        }
    }

    private void ReadErrors(Stream stream)
    {
        using var errors = stream;
        var chunk = new byte[1 << 16];
        for (int count; (count = errors.Read(chunk)) > 0; )
        {
            lock (gate)
            {
                int taken = Math.Min(count, TailBytes),
                    kept = Math.Min(tailLength, TailBytes - taken);
                Array.Copy(tail, tailLength - kept, tail, 0, kept);
                Array.Copy(chunk, count - taken, tail, kept, taken);
                tailLength = kept + taken;
            }
        }
    }
}

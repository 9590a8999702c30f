using System.Diagnostics;

namespace AcidSweep.Formats;

/// <summary>How a program ended.</summary>
/// <param name="ExitCode">Its exit code; for a signal, 128 more than that signal's number.</param>
/// <param name="IsOverdue">Whether it was killed at its time limit.</param>
/// <param name="LastErrors">The end of its standard error.</param>
internal sealed record ProgramEnd(int ExitCode, bool IsOverdue, string LastErrors)
{
    public bool WasSignalled => !IsOverdue && ExitCodes.IsFromOutside(ExitCode);

    /// <summary>Programs are started through setsid, which says so if that fails.</summary>
    public bool CouldNotStart =>
        ExitCodes.IsOfFailedStart(ExitCode) && LastErrors.StartsWith("setsid: ", StringComparison.Ordinal);
}

/// <summary>
/// A program that runs to its end, with no input. The thread that reads its output also watches its time, so no wait
/// here is without end, whatever the program leaves behind.
/// </summary>
internal sealed class RunningProgram : IDisposable
{
    /// <summary>More than a pipe holds. A killed program cannot have left more than this to read.</summary>
    private const int MostBytesAfterKill = 4 << 20;

    private static readonly TimeSpan WatchPeriod = TimeSpan.FromMilliseconds(50);

    /// <summary>What a filter such as tee gets to pass on the last of the output, once the program has ended.</summary>
    private static readonly TimeSpan GraceTime = TimeSpan.FromSeconds(0.5);

    /// <summary>If the output is still open so long after a kill, some process has escaped that.</summary>
    private static readonly TimeSpan EscapeTime = TimeSpan.FromSeconds(5);

    private readonly Descendants descendants;
    private readonly Process process;
    private readonly Stream output;
    private readonly ErrorTail errors;
    private readonly double? timeout;
    private readonly CancellationToken stop;
    private readonly AwakeTime age = new(TimeProvider.System);
    private TimeSpan? endedAt;
    private TimeSpan? killedAt;
    private long bytesAfterKill;
    private bool isOverdue;

    /// <summary>Starts it.</summary>
    /// <param name="command">Its path and its arguments.</param>
    /// <param name="folder">Where it runs.</param>
    /// <param name="timeout">The seconds that it has.</param>
    /// <param name="errorCopy">Gets all of its standard error.</param>
    /// <param name="stop">Makes the next wait throw.</param>
    public RunningProgram(string[] command, string folder, double? timeout, Stream? errorCopy, CancellationToken stop)
    {
        this.timeout = timeout;
        this.stop = stop;
        descendants = new(command, folder);
        process = descendants.Root;
        process.StandardInput.Close();
        output = process.StandardOutput.BaseStream;
        errors = new(process.StandardError.BaseStream, errorCopy);
    }

    /// <summary>Reads some of its standard output, or returns 0 at the end.</summary>
    /// <exception cref="PointFailedException">The end will never come.</exception>
    public int Read(Memory<byte> buffer)
    {
        Watch();
        var reading = output.ReadAsync(buffer, CancellationToken.None).AsTask();
        while (!reading.Wait(WatchPeriod, stop))
        {
            Watch();
            if (age.Read() > killedAt + EscapeTime)
            {
                return GiveUp();
            }
        }

        bytesAfterKill += killedAt is null ? 0 : reading.Result;
        return bytesAfterKill > MostBytesAfterKill ? GiveUp() : reading.Result;
    }

    /// <summary>Waits for the end, and kills whatever the program has left running.</summary>
    public ProgramEnd Finish()
    {
        while (!process.WaitForExit(WatchPeriod))
        {
            Watch();
        }

        descendants.Kill();
        return new(process.ExitCode, isOverdue, errors.Drain());
    }

    public void Dispose()
    {
        descendants.Kill();
        output.Dispose();
        process.Dispose();
    }

    private int GiveUp() =>
        isOverdue
            ? 0
            : throw new PointFailedException("the program has left a process behind that holds its output open");

    private void Watch()
    {
        stop.ThrowIfCancellationRequested();
        var now = age.Read();
        endedAt ??= process.HasExited ? now : null;
        isOverdue |= endedAt is null && now.TotalSeconds > timeout;
        if (killedAt is null && (isOverdue || now > endedAt + GraceTime))
        {
            killedAt = now;
            descendants.Kill();
        }
    }
}

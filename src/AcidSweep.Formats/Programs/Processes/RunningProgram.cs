namespace AcidSweep.Formats;

/// <summary>How a program ended.</summary>
/// <param name="ExitCode">Its exit code; for a signal, 128 more than that signal's number.</param>
/// <param name="IsOverdue">Whether it was killed at its time limit.</param>
/// <param name="LastErrors">The end of its standard error.</param>
internal sealed record ProgramEnd(int ExitCode, bool IsOverdue, string LastErrors)
{
    public bool WasSignalled => !IsOverdue && ExitCodes.IsFromOutside(ExitCode);

    /// <summary>The runtime starts programs through setsid, which says so if that fails.</summary>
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

    private readonly IProgramProcess process;
    private readonly double? timeout;
    private readonly CancellationToken stop;
    private readonly AwakeTime age = new(TimeProvider.System);
    private TimeSpan? endedAt;
    private TimeSpan? killedAt;
    private long bytesAfterKill;
    private bool isOverdue;

    /// <summary>Takes over a process.</summary>
    /// <param name="process">It has just been started.</param>
    /// <param name="timeout">The seconds that it has.</param>
    /// <param name="stop">Makes the next wait throw.</param>
    public RunningProgram(IProgramProcess process, double? timeout, CancellationToken stop)
    {
        this.process = process;
        this.timeout = timeout;
        this.stop = stop;
    }

    /// <summary>Reads some of its standard output, or returns 0 at the end.</summary>
    /// <exception cref="PointFailedException">The end will never come.</exception>
    public int Read(Memory<byte> buffer)
    {
        int? count = null;
        while (count is null)
        {
            Watch();
            count = process.Read(buffer, WatchPeriod);
            if (count is null && age.Read() > killedAt + EscapeTime)
            {
                return GiveUp();
            }
        }

        bytesAfterKill += killedAt is null ? 0 : count.Value;
        return bytesAfterKill > MostBytesAfterKill ? GiveUp() : count.Value;
    }

    /// <summary>Waits for the end, and kills whatever the program has left running.</summary>
    public ProgramEnd Finish()
    {
        int? exitCode = process.ExitCode(WatchPeriod);
        while (exitCode is null)
        {
            Watch();
            exitCode = process.ExitCode(WatchPeriod);
        }

        process.Descendants.Kill();
        return new(exitCode.Value, isOverdue, process.LastErrors());
    }

    public void Dispose()
    {
        process.Descendants.Kill();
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
        endedAt ??= process.ExitCode(TimeSpan.Zero) is null ? null : now;
        isOverdue |= endedAt is null && now.TotalSeconds > timeout;
        if (killedAt is null && (isOverdue || now > endedAt + GraceTime))
        {
            killedAt = now;
            process.Descendants.Kill();
        }
    }
}

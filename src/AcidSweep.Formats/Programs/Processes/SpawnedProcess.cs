using System.Collections;

namespace AcidSweep.Formats;

/// <summary>
/// A program that is started and read by the C library alone. The runtime needs setsid to give it a session, and other
/// threads to read it, which together take as long as a short program does.
/// </summary>
internal sealed class SpawnedProcess : IProgramProcess
{
    private const int ErrorChunkSize = 1 << 13;

    /// <summary>A pipe holds at most a megabyte, so more than this comes from a process that has escaped.</summary>
    private const int MostChunksAfterEnd = 256;

    /// <summary>A program's pipes close a moment before it has ended.</summary>
    private static readonly TimeSpan FirstPause = TimeSpan.FromMicroseconds(20);

    private readonly ErrorTail errors;
    private readonly Lock gate = new();
    private int id;
    private int outputPipe = Posix.Closed;
    private int errorPipe = Posix.Closed;
    private int? exitCode;

    public SpawnedProcess(string[] command, string folder, Stream? errorCopy)
    {
        errors = new(errorCopy);
        try
        {
            Descendants = new(token => Spawn(command, folder, token), () => Reap() is not null);
        }
        catch
        {
            ClosePipes();
            throw;
        }
    }

    public Descendants Descendants { get; }

    public int? Read(Memory<byte> buffer, TimeSpan wait)
    {
        var (hasOutput, hasErrors) = Posix.Poll(outputPipe, errorPipe, wait);
        if (hasErrors)
        {
            ReadErrors();
        }

        return hasOutput ? Posix.Read(outputPipe, buffer.Span) : null;
    }

    public int? ExitCode(TimeSpan wait)
    {
        for (var pause = FirstPause; pause < wait && Reap() is null; pause *= 2)
        {
            if (errorPipe == Posix.Closed)
            {
                Posix.Sleep(pause);
            }
            else
            {
                TryReadErrors(pause);
            }
        }

        return Reap();
    }

    public string LastErrors()
    {
        int chunks = 0;
        while (chunks < MostChunksAfterEnd && TryReadErrors(TimeSpan.Zero))
        {
            chunks++;
        }

        return errors.Drain();
    }

    /// <summary>
    /// One that was just killed is waited for, so that it writes no more and does not linger unreaped.
    /// </summary>
    public void Dispose()
    {
        ClosePipes();
        ExitCode(TimeSpan.FromSeconds(1));
    }

    private int Spawn(string[] command, string folder, string token)
    {
        var inherited = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>();
        var environment = inherited
            .Where(variable => variable.Key is not Descendants.FolderName)
            .Select(variable => $"{variable.Key}={variable.Value}")
            .Append($"{Descendants.FolderName}={folder}")
            .Append($"{Descendants.MarkName}={token}");
        int theirOutput = Posix.Closed;
        int theirErrors = Posix.Closed;
        try
        {
            (outputPipe, theirOutput) = Posix.CreatePipe();
            (errorPipe, theirErrors) = Posix.CreatePipe();
            id = Posix.Spawn(command, environment, folder, theirOutput, theirErrors);
            return id;
        }
        finally
        {
            Posix.Close(ref theirOutput);
            Posix.Close(ref theirErrors);
        }
    }

    /// <summary>At this process's exit another thread asks too.</summary>
    private int? Reap()
    {
        lock (gate)
        {
            exitCode ??= Posix.Reap(id);
            return exitCode;
        }
    }

    private bool TryReadErrors(TimeSpan wait)
    {
        bool hasErrors = errorPipe != Posix.Closed && Posix.Poll(errorPipe, Posix.Closed, wait).First;
        if (hasErrors)
        {
            ReadErrors();
        }

        return hasErrors;
    }

    private void ReadErrors()
    {
        Span<byte> chunk = stackalloc byte[ErrorChunkSize];
        int count = Posix.Read(errorPipe, chunk);
        errors.Append(chunk[..count]);
        if (count == 0)
        {
            Posix.Close(ref errorPipe);
        }
    }

    private void ClosePipes()
    {
        Posix.Close(ref outputPipe);
        Posix.Close(ref errorPipe);
    }
}

using System.Diagnostics;

namespace AcidSweep.Formats;

/// <summary>A program that the runtime has started, where <see cref="SpawnedProcess"/> is not to be had.</summary>
internal sealed class PortableProcess : IProgramProcess
{
    private readonly Process process;
    private readonly Stream output;
    private readonly ErrorTail errors;
    private Task<int>? reading;

    public PortableProcess(string[] command, string folder, Stream? errorCopy)
    {
        (Descendants, process) = Descendants.Start(command, folder);
        process.StandardInput.Close();
        output = process.StandardOutput.BaseStream;
        errors = new(errorCopy);
        errors.Follow(process.StandardError.BaseStream);
    }

    public Descendants Descendants { get; }

    public int? Read(Memory<byte> buffer, TimeSpan wait)
    {
        reading ??= output.ReadAsync(buffer).AsTask();
        if (!reading.Wait(wait))
        {
            return null;
        }

        int count = reading.Result;
        reading = null;
        return count;
    }

    public int? ExitCode(TimeSpan wait) => process.WaitForExit(wait) ? process.ExitCode : null;

    public string LastErrors() => errors.Drain();

    public void Dispose()
    {
        output.Dispose();
        process.Dispose();
    }
}

using System.Diagnostics;
using System.Text;

namespace AcidSweep.Tests;

/// <summary>The real program, as a process.</summary>
internal sealed class Tool : IDisposable
{
    /// <summary>These limits only end a test that hangs. No test's outcome depends on them.</summary>
    private static readonly TimeSpan ExitTimeout = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan StreamEndTimeout = TimeSpan.FromSeconds(10);

    private readonly Process process;
    private readonly StringBuilder errors = new();
    private readonly Task<string> readingOutput;
    private readonly Task readingErrors;

    public Tool(string folder, string[] command, (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start);
        readingOutput = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        readingErrors = Task.Factory.StartNew(ReadErrors, TaskCreationOptions.LongRunning);
    }

    public static string Program => Path.Combine(AppContext.BaseDirectory, "acidsweep");

    /// <summary>All of standard output. It waits for the process to end.</summary>
    public string Output => readingOutput.GetAwaiter().GetResult();

    /// <summary>Standard error so far.</summary>
    public string Errors
    {
        get
        {
            lock (errors)
            {
                return errors.ToString();
            }
        }
    }

    /// <summary>Waits for the end, and asserts the exit code and that no stack trace was printed.</summary>
    public Tool Exits(int code)
    {
        bool ended = process.WaitForExit(ExitTimeout) && readingErrors.Wait(StreamEndTimeout);
        Assert.True(ended, $"it did not end:\n{Errors}");
        Assert.True(process.ExitCode == code, $"exit code {process.ExitCode}, not {code}:\n{Errors}");
        Assert.DoesNotContain("   at ", Errors);
        return this;
    }

    /// <summary>Waits until standard error has the text.</summary>
    public Tool Says(string text)
    {
        Scratch.Until(
            () => readingErrors.IsCompleted || Errors.Contains(text),
            () => $"it never said '{text}':\n{Errors}"
        );
        Assert.True(Errors.Contains(text), $"it ended without saying '{text}':\n{Errors}");
        return this;
    }

    /// <summary>Sends a signal, such as TERM.</summary>
    public Tool Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {process.Id}"]);
        kill.WaitForExit();
        return this;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private void ReadErrors()
    {
        while (process.StandardError.ReadLine() is { } line)
        {
            lock (errors)
            {
                errors.AppendLine(line);
            }
        }
    }
}

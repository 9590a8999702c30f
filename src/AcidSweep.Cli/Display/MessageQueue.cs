using System.Collections.Concurrent;
using AcidSweep.Engine;

namespace AcidSweep.Cli;

/// <summary>
/// Lines on their way to standard error. Any thread adds them without waiting, and the main thread prints them, so a
/// blocked stream cannot stall the actors, and no line lands in the middle of the progress bar.
/// </summary>
internal sealed class MessageQueue(TimeProvider time)
{
    /// <summary>While this many lines wait, the log loses its new ones. That bounds the memory to a few MB.</summary>
    public const int MaxWaitingLines = 10_000;

    /// <summary>Often enough that a message seems to appear at once.</summary>
    private static readonly TimeSpan PrintInterval = TimeSpan.FromMilliseconds(100);

    private readonly ConcurrentQueue<string> lines = new();
    private long droppedLogLines;

    /// <summary>Adds a message for the user. It is never dropped.</summary>
    public void Say(string message) => lines.Enqueue(message);

    /// <summary>Adds a line of the log, unless the stream has fallen far behind.</summary>
    public void Log(string line)
    {
        if (lines.Count < MaxWaitingLines)
        {
            lines.Enqueue(line);
        }
        else
        {
            Interlocked.Increment(ref droppedLogLines);
        }
    }

    /// <summary>Prints the lines that wait now. Those that come meanwhile wait for the next call.</summary>
    public void Drain(Action<string> print)
    {
        int waiting = lines.Count;
        while (waiting > 0 && lines.TryDequeue(out string? line))
        {
            print(line);
            waiting--;
        }

        long dropped = Interlocked.Exchange(ref droppedLogLines, 0);
        if (dropped > 0)
        {
            print($"note: the log lost {Plural.Of(dropped, "line")}, since standard error did not keep up");
        }
    }

    /// <summary>Prints lines as they come until a task has ended, and then the last ones.</summary>
    /// <param name="task">The task.</param>
    /// <param name="meanwhile">Is called after each look at the queue, while the task goes on.</param>
    public void PrintUntilEnd(Task task, Action? meanwhile = null)
    {
        while (!task.EndsWithin(PrintInterval, time))
        {
            Drain(Terminal.Say);
            meanwhile?.Invoke();
        }

        Drain(Terminal.Say);
    }
}

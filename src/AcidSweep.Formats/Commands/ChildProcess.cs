using System.ComponentModel;
using System.Diagnostics;

namespace AcidSweep.Formats;

/// <summary>
/// A running copy of a user's program, with a time limit on each exchange. The worker's thread blocks in a plain read,
/// which is fastest. A watchdog on a timer ends that read when it must, by ending the program.
/// </summary>
#pragma warning disable CA1001 // Kill and Close release everything, and return what the caller needs.
internal sealed class ChildProcess
#pragma warning restore CA1001
{
    /// <summary>How often the watchdog looks. Polling spares each exchange the setting of a timer.</summary>
    private static readonly TimeSpan WatchPeriod = TimeSpan.FromMilliseconds(50);

    /// <summary>About when a user who sees nothing happen starts to wonder.</summary>
    private static readonly TimeSpan SlowAnswer = TimeSpan.FromSeconds(5);

    /// <summary>What a program gets to flush its output and end, once its input is closed.</summary>
    private static readonly TimeSpan GraceTime = TimeSpan.FromSeconds(0.3);

    /// <summary>A program's output closes a moment before its exit code can be had.</summary>
    private static readonly TimeSpan ExitCodeWait = TimeSpan.FromSeconds(0.5);

    private readonly TimeProvider clock;
    private readonly long startedAt;
    private readonly Descendants descendants;
    private readonly Process process;
    private readonly LinePipes pipes;
    private readonly ErrorTail errors = new();
    private readonly ITimer watchdog;
    private bool hasBeenAsked;

    /// <summary>Guards the fields below, which the watchdog shares.</summary>
    private readonly Lock gate = new();

    /// <summary>The time since the open request was sent, or null between exchanges.</summary>
    private AwakeTime? sinceRequest;
    private TimeSpan timeLimit;
    private Action? onSlowAnswer;
    private bool isOverdue;
    private bool isKilled;

    /// <summary>Starts the program. Its time limits are measured by the clock, by default the system's.</summary>
    public ChildProcess(CommandModel model, TimeProvider? clock = null)
    {
        this.clock = clock ?? TimeProvider.System;
        startedAt = this.clock.GetTimestamp();
        (descendants, process) = Start(model);
        pipes = new LinePipes(process.StandardInput.BaseStream, process.StandardOutput.BaseStream);
        errors.Follow(process.StandardError.BaseStream);
        watchdog = this.clock.CreateTimer(_ => Watch(), state: null, WatchPeriod, WatchPeriod);
    }

    /// <summary>The time since the program was started.</summary>
    public TimeSpan Age => clock.GetElapsedTime(startedAt);

    /// <summary>Sends a line and reads one.</summary>
    /// <param name="request">The line, with its end.</param>
    /// <param name="timeout">How long the answer may take.</param>
    /// <param name="ifSlow">Is called once, on another thread, after some seconds without an answer.</param>
    /// <param name="stop">Kills the program.</param>
    public Reply Exchange(ReadOnlySpan<byte> request, TimeSpan timeout, Action? ifSlow, CancellationToken stop)
    {
        using var interrupt = stop.UnsafeRegister(static self => ((ChildProcess)self!).Terminate(), this);

        // What it wrote for earlier points would mislead, but what it wrote while starting may explain the first.
        if (hasBeenAsked)
        {
            errors.Clear();
        }

        hasBeenAsked = true;
        lock (gate)
        {
            timeLimit = timeout;
            onSlowAnswer = ifSlow;
            sinceRequest = new(clock);
        }

        var reply = pipes.Exchange(request);
        lock (gate)
        {
            sinceRequest = null;
            return isOverdue ? AsOverdue(reply) : reply;
        }
    }

    /// <summary>Waits for the program to end. It is killed if <paramref name="stop"/> is set.</summary>
    public bool EndsWithin(TimeSpan time, CancellationToken stop = default)
    {
        using var interrupt = stop.Register(Terminate);
        return process.WaitForExit(time);
    }

    /// <summary>Tells the program that no request will come.</summary>
    public void CloseInput() => pipes.CloseInput();

    /// <summary>The exit code of a program whose output has ended, or null if it goes on running.</summary>
    public int? ExitCode() => EndsWithin(ExitCodeWait) ? process.ExitCode : null;

    /// <summary>Lets the program end by itself if it does so quickly, and kills what is left.</summary>
    public void Close()
    {
        CloseInput();
        EndsWithin(GraceTime);
        Kill();
    }

    /// <summary>Ends the program and all that it started, and returns the end of its standard error.</summary>
    public string Kill()
    {
        watchdog.Dispose();
        Terminate();
        pipes.CloseInput();
        string lastErrors = errors.Drain();
        lock (gate)
        {
            pipes.Dispose();
            process.Dispose();
        }

        return lastErrors;
    }

    private static (Descendants, Process) Start(CommandModel model)
    {
        try
        {
            return Descendants.Start([LocateProgram(model), .. model.Command.Skip(1)], model.Folder);
        }
        catch (Win32Exception error)
        {
            throw model.CannotStart(error.Message);
        }
    }

    private static string LocateProgram(CommandModel model)
    {
        if (!Directory.Exists(model.Folder))
        {
            throw model.CannotStart($"there is no folder {model.Folder}");
        }

        string name = model.Command[0];
        return Executable.Locate(name, model.Folder)
            ?? throw model.CannotStart($"no executable '{name}' is on the PATH or in {model.Folder}");
    }

    /// <summary>What a program writes as it ends counts as an answer even if the line is not finished.</summary>
    private static Reply AsOverdue(Reply reply)
    {
        bool hasAnswered = reply.Kind == ReplyKind.Line || (reply.Kind == ReplyKind.Ended && reply.HasText);
        return reply with { Kind = hasAnswered ? ReplyKind.Late : ReplyKind.Timeout };
    }

    /// <summary>
    /// At the time limit the input is closed, which makes a program that only forgot to flush give itself away. A
    /// moment later it is killed.
    /// </summary>
    private void Watch()
    {
        lock (gate)
        {
            if (sinceRequest is null || isKilled)
            {
                return;
            }

            var waited = sinceRequest.Read();
            if (waited > SlowAnswer)
            {
                onSlowAnswer?.Invoke();
                onSlowAnswer = null;
            }

            // A program that has died may have left a child that holds its output open.
            if (waited > timeLimit + GraceTime || process.HasExited)
            {
                Terminate();
            }

            if (waited > timeLimit)
            {
                isOverdue = true;
                pipes.CloseInput();
            }
        }
    }

    private void Terminate()
    {
        lock (gate)
        {
            if (!isKilled)
            {
                isKilled = true;
                descendants.Kill();
            }
        }
    }
}

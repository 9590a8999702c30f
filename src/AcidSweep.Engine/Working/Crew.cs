using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>
/// One node's worker threads. They are its own, since computing on Akka's dispatchers would starve the cluster's
/// heartbeats. They take leases from one <see cref="LeaseDesk"/>, so that none waits while a thread is idle.
/// </summary>
internal sealed class Crew : IDisposable
{
    /// <summary>Solvers keep their scratch arrays on the stack, and an overflow would end the process.</summary>
    private const int StackBytes = 16 << 20;

    /// <summary>
    /// How often stuck work is looked for. It is well within a lease's budget and the clock's longest gap.
    /// </summary>
    public static readonly TimeSpan ReviewInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>Files are looked at during a long point too, since an edit may be undone before it ends.</summary>
    private static readonly TimeSpan FileInterval = TimeSpan.FromSeconds(2);

    private readonly Job job;
    private readonly WorkerReady identity;
    private readonly ModelWatch watch;
    private readonly ILogger logger;
    private readonly ITimer timer;
    private readonly ITimer fileTimer;
    private readonly TaskCompletionSource stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int liveThreads;

    /// <summary>It is also the monitor that guards the fields below, and that idle threads wait on.</summary>
    private readonly LeaseDesk desk;
    private readonly AwakeTime clock;
    private Action<object>? coordinator;

    public Crew(Job job, WorkerReady identity, ModelWatch watch, EngineServices services)
    {
        this.job = job;
        this.identity = identity;
        this.watch = watch;
        logger = services.LoggerFor<Worker>();
        desk = new(keepsResults: !identity.Local);
        clock = new(services.Time);
        timer = services.Time.CreateTimer(_ => Review(), state: null, ReviewInterval, ReviewInterval);
        fileTimer = services.Time.CreateTimer(_ => ReviewFiles(), state: null, FileInterval, FileInterval);
        liveThreads = identity.Threads;
        for (int i = 0; i < identity.Threads; i++)
        {
            new Thread(RunThread, StackBytes) { IsBackground = true, Name = "worker" }.Start();
        }
    }

    /// <summary>Ends once its threads, and any programs that they started, have ended.</summary>
    public Task Stopped => stopped.Task;

    /// <summary>Makes spools in the result folder. A remote crew has none, and sends a point's rows whole.</summary>
    public Func<IRowSpool>? NewSpool { get; init; }

    /// <summary>Whether it was disposed of, or has found that it cannot go on.</summary>
    public bool HasQuit { get; private set; }

    public int RunningLeases
    {
        get
        {
            lock (desk)
            {
                return desk.Running.Count;
            }
        }
    }

    /// <summary>Starts a session, whose first message is a <see cref="WorkerReady"/>.</summary>
    /// <param name="send">Takes the messages for the coordinator. It must not block.</param>
    public void Attach(Action<object> send)
    {
        lock (desk)
        {
            coordinator = send;
            desk.Attach(identity, send, clock.Read());
        }
    }

    /// <summary>Ends the session that was started with this, unless another has taken its place.</summary>
    public void Detach(Action<object> send)
    {
        lock (desk)
        {
            if (coordinator == send)
            {
                desk.Detach();
                Monitor.PulseAll(desk);
            }
        }
    }

    /// <summary>Takes in a message from the coordinator.</summary>
    public void Receive(object message)
    {
        lock (desk)
        {
            desk.Receive(message, clock.Read());
            Monitor.Pulse(desk);
        }
    }

    /// <summary>Stops the threads, and drops their work.</summary>
    public void Dispose()
    {
        timer.Dispose();
        fileTimer.Dispose();
        RunningLease[] running;
        lock (desk)
        {
            HasQuit = true;
            desk.Detach();
            running = [.. desk.Running];
            Monitor.PulseAll(desk);
        }

        Array.ForEach(running, work => work.Stop.Cancel());
    }

    /// <summary>It is null if the lease was stopped.</summary>
    private RowBatch? Solve(IRangeSolver solver, RunningLease work)
    {
        try
        {
            work.Cursor.NewSpool = NewSpool;
            var lease = work.Lease;
            return lease.Calls.Length == 0
                ? solver.Solve(lease.Range, lease.Budget, work.Stop.Token, work.Cursor)
                : ((ICallSolver)solver).Evaluate(lease.Calls, lease.Budget, work.Cursor, work.Stop.Token);
        }
        catch (Exception) when (work.Stop.IsCancellationRequested)
        {
            return null;
        }
    }

    private void Review()
    {
        lock (desk)
        {
            desk.ReturnStuckWork(clock.Read());
        }
    }

    private void ReviewFiles()
    {
        if (RunningLeases > 0)
        {
            QuitIfFilesChanged(afterLease: false);
        }
    }

    private void RunThread()
    {
        try
        {
            while (NextLease(waitsForCoordinator: true) is { } first)
            {
                SolveFrom(first);
            }
        }
        catch (Exception error)
        {
            // A solver turns the failure of one point into a row, so what gets here rules out every point.
            logger.WorkerThreadFailed(error);
            Quit(new(error.Message));
        }
        finally
        {
            if (Interlocked.Decrement(ref liveThreads) == 0)
            {
                stopped.TrySetResult();
            }
        }
    }

    /// <summary>
    /// Solves leases with one solver. That ends with a lease that is stopped, which may leave the solver in any state,
    /// and with the session, so that no program idles while there is no run.
    /// </summary>
    private void SolveFrom(RunningLease first)
    {
        using var solver = job.CreateSolver();

        // The coordinator reads every row of a search.
        var encoder = job.Plan.Searches is null ? new BatchEncoder() : null;
        for (var work = first; work is not null; work = NextLease(waitsForCoordinator: false))
        {
            var batch = Solve(solver, work);
            batch = batch is not null && encoder is not null ? encoder.Encode(batch) : batch;
            if (QuitIfFilesChanged(afterLease: true))
            {
                return;
            }

            lock (desk)
            {
                desk.Finish(work, batch, clock.Read());
            }

            if (work.Stop.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private RunningLease? NextLease(bool waitsForCoordinator)
    {
        lock (desk)
        {
            while (!HasQuit && (waitsForCoordinator || desk.IsAttached))
            {
                if (desk.Start(clock.Read()) is { } work)
                {
                    return work;
                }

                Monitor.Wait(desk);
            }

            return null;
        }
    }

    private bool QuitIfFilesChanged(bool afterLease)
    {
        if (watch.FindChangedFile(afterLease) is not { } changed)
        {
            return false;
        }

        Quit(new($"the model's file {changed} changed during the run", FilesChanged: true));
        return true;
    }

    private void Quit(WorkerUnusable why)
    {
        lock (desk)
        {
            desk.Tell(why);
            desk.Detach();
        }

        Dispose();
    }
}

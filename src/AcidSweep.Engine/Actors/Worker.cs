using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>
/// One node's workers. They compute on threads of their own, since computing on Akka's dispatchers would starve the
/// cluster's heartbeats. They take leases from one queue, so that no lease waits behind a slow point while a thread is
/// idle.
/// </summary>
internal sealed class Worker(
    Job job,
    WorkerReady identity,
    IActorRef coordinator,
    EngineServices services,
    TaskCompletionSource stopped
) : UntypedActor, IDisposable
{
    /// <summary>Solvers keep their scratch arrays on the stack, and an overflow would end the process.</summary>
    private const int StackBytes = 16 << 20;

    private readonly ILogger logger = services.LoggerFor<Worker>();
    private readonly BlockingCollection<Lease> leases = [];
    private readonly CancellationTokenSource stop = new();
    private int runningThreads = identity.Threads;

    /// <summary>
    /// The actor. It sets <paramref name="stopped"/> once its threads, and any programs that they started, have ended.
    /// </summary>
    public static Props Props(
        Job job,
        WorkerReady identity,
        IActorRef coordinator,
        EngineServices services,
        TaskCompletionSource stopped
    ) => Akka.Actor.Props.Create<Worker>(job, identity, coordinator, services, stopped);

    /// <summary>Stops the threads. The queue and the token stay usable, since a thread may take a while.</summary>
    public void Dispose() => stop.Cancel();

    protected override void PreStart()
    {
        // Self is only known on the actor's own thread.
        var self = Self;
        for (int i = 0; i < identity.Threads; i++)
        {
            var thread = new Thread(() => RunThread(self), StackBytes) { IsBackground = true, Name = "worker" };
            thread.Start();
        }

        coordinator.Tell(identity);
    }

    protected override void PostStop() => Dispose();

    protected override void OnReceive(object message)
    {
        if (message is Lease lease)
        {
            leases.Add(lease);
        }
    }

    private void RunThread(IActorRef self)
    {
        try
        {
            SolveLeases(self);
        }
        catch (Exception error)
        {
            // A solver turns the failure of one point into a row, so what gets here rules out every point.
            if (!stop.IsCancellationRequested)
            {
                coordinator.Tell(new WorkerUnusable(error.Message), self);
                logger.WorkerThreadFailed(error);
            }
        }
        finally
        {
            if (Interlocked.Decrement(ref runningThreads) == 0)
            {
                stopped.TrySetResult();
            }
        }
    }

    private void SolveLeases(IActorRef self)
    {
        using var solver = job.CreateSolver();
        foreach (var lease in leases.GetConsumingEnumerable(stop.Token))
        {
            long start = services.Time.GetTimestamp();
            var batch = solver.Solve(lease.Range, lease.Budget, stop.Token);
            coordinator.Tell(new Solved(lease.Id, batch, services.Time.GetElapsedTime(start)), self);
        }
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;

namespace AcidSweep.Engine;

/// <summary>
/// One node's workers. They compute on threads of their own, since computing on Akka's dispatchers would starve the cluster's
/// heartbeats, and take leases from one queue, so that none waits behind a slow point while another is idle.
/// </summary>
internal sealed class Worker(Job study, WorkerReady identity, IActorRef coordinator, TaskCompletionSource stopped)
    : UntypedActor,
        IDisposable
{
    private const int StackBytes = 16 << 20;
    private readonly BlockingCollection<Lease> leases = [];
    private readonly CancellationTokenSource stop = new();
    private int running = identity.Threads;

    /// <summary>The actor. <paramref name="stopped"/> is set once its threads, and any programs that they started, have ended.</summary>
    public static Props Props(Job study, WorkerReady identity, IActorRef coordinator, TaskCompletionSource stopped) =>
        Akka.Actor.Props.Create<Worker>(study, identity, coordinator, stopped);

    public void Dispose() => stop.Cancel();

    protected override void PreStart()
    {
        var self = Self;
        for (int i = 0; i < identity.Threads; i++)
        {
            new Thread(() => Work(self), StackBytes) { IsBackground = true, Name = "worker" }.Start();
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

    private void Work(IActorRef self)
    {
        try
        {
            using var solver = study.CreateSolver();
            foreach (var lease in leases.GetConsumingEnumerable(stop.Token))
            {
                long start = Stopwatch.GetTimestamp();
                var batch = solver.Solve(lease.Range, lease.Budget, stop.Token);
                coordinator.Tell(new Solved(lease.Id, batch, Stopwatch.GetElapsedTime(start)), self);
            }
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested)
            {
                coordinator.Tell(new WorkerUnusable(error.Message), self);
            }
        }
        finally
        {
            if (Interlocked.Decrement(ref running) == 0)
            {
                stopped.TrySetResult();
            }
        }
    }
}

using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>How a run ended.</summary>
/// <param name="Snapshot">How far it got.</param>
/// <param name="WriteError">Why the writer stopped, if it was not asked to.</param>
/// <param name="Fault">Why the coordinator gave up, if it did. What it had accepted is stored.</param>
internal sealed record RunEnd(RunSnapshot Snapshot, Exception? WriteError, Exception? Fault)
{
    public bool Succeeded => Snapshot.Finished && WriteError is null && Fault is null;
}

/// <summary>
/// Leases index ranges to worker nodes, and passes their new rows to the writer no faster than it takes them. The
/// <see cref="LeaseLedger"/> decides who gets what; this actor does the talking.
/// </summary>
internal sealed class Coordinator : UntypedActor, IWithTimers
{
    /// <summary>No lease goes out while the writer has this many cells waiting: about 16 MB, or two groups.</summary>
    public const long MaxBacklog = 2_000_000;

    /// <summary>The most finished work that a crash costs. Each commit flushes every table to disk.</summary>
    public static readonly TimeSpan CommitInterval = TimeSpan.FromSeconds(1.5);

    /// <summary>How often progress is reported and overdue leases are looked for: enough for a lively bar.</summary>
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200);

    private readonly Job job;
    private readonly EngineServices services;
    private readonly ILogger logger;
    private readonly TaskCompletionSource<RunEnd> ended;
    private readonly IActorRef writer;
    private readonly LeaseLedger ledger;
    private readonly SessionTally tally;
    private readonly Dictionary<IActorRef, NodeAccount> workers = [];

    /// <summary>The first commit comes early, so that a new run soon has tables to query.</summary>
    private TimeSpan nextCommit = CommitInterval / 2;

    /// <summary>The cells that were sent to the writer and that it has not yet taken.</summary>
    private long backlog;
    private bool closing;
    private Exception? fault;

    public Coordinator(
        Job job,
        PartContents stored,
        Props writerProps,
        EngineServices services,
        TaskCompletionSource<RunEnd> ended
    )
    {
        this.job = job;
        this.services = services;
        this.ended = ended;
        logger = services.LoggerFor<Coordinator>();
        ledger = new(job.Shape.Points, job.Plan.Rounds, stored.Done, services.LoggerFor<LeaseLedger>());
        tally = new(job.Shape.Points, stored, services.Time);
        writer = Context.ActorOf(writerProps, "writer");
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private bool WriterIsBehind => backlog >= MaxBacklog;

    /// <summary>The actor. It sets <paramref name="ended"/> once the writer has closed.</summary>
    public static Props Props(
        Job job,
        PartContents stored,
        Props writer,
        EngineServices services,
        TaskCompletionSource<RunEnd> ended
    ) => Akka.Actor.Props.Create<Coordinator>(job, stored, writer, services, ended);

    protected override void PreStart() => Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TickInterval);

    protected override void OnReceive(object message)
    {
        if (message is WriterClosed closed)
        {
            closing = true;
            ended.TrySetResult(new(tally.Snapshot(), closed.Error, fault));
            return;
        }

        if (closing)
        {
            return;
        }

        try
        {
            Handle(message);
            Advance();
        }
        catch (Exception error)
        {
            // A restart would forget what is out and done, so the run stops with what it has.
            GiveUp(error);
        }
    }

    private void Handle(object message)
    {
        // A node that was removed may still have messages on their way. They are dropped.
        var node = workers.GetValueOrDefault(Sender);
        switch (message)
        {
            case WorkerReady ready:
                OnWorkerReady(ready);
                break;
            case Solved solved when node is not null:
                OnSolved(node, solved);
                break;
            case WorkerAlive when node is not null:
                Supply(Sender, justHeard: true);
                break;
            case WorkerGone gone when node is not null:
                RemoveSender(node, gone.Vanished);
                break;
            case WorkerUnusable unusable when node is not null:
                OnWorkerUnusable(node, unusable.Reason);
                break;
            case Stored stored:
                OnStored(stored.Cells);
                break;
            case Tick:
                OnTick();
                break;
            case Interrupt:
                Close();
                break;
        }
    }

    /// <summary>Ends the run if all is done, or else hands out any ranges that the plan has just opened.</summary>
    private void Advance()
    {
        if (ledger.Complete)
        {
            Close();
        }
        else if (!closing && ledger.OpenRanges())
        {
            SupplyAll();
        }
    }

    private void OnWorkerReady(WorkerReady ready)
    {
        var node = ledger.Join(ready.Name, ready.Threads, ready.Local, tally.Elapsed);
        workers[Sender] = node;
        tally.AddNode(node);
        Supply(Sender, justHeard: true);
    }

    private void OnSolved(NodeAccount node, Solved solved)
    {
        var batch = solved.Batch;
        var newRanges = ledger.Settle(node, solved.LeaseId, batch.Range, solved.Took);
        bool allNew = newRanges.Length == 1 && newRanges[0] == batch.Range;
        if (allNew)
        {
            SendToWriter(batch);
        }
        else
        {
            foreach (var range in newRanges)
            {
                SendToWriter(batch.Slice(range));
            }

            batch.Dispose();
        }

        Supply(Sender, justHeard: true);
    }

    private void OnWorkerUnusable(NodeAccount node, string reason)
    {
        // A remote node may only lack something on its own machine, unless the study has not worked anywhere.
        bool nothingHasWorked = workers.Count == 1 && tally.Solved == 0;
        if (node.Local)
        {
            GiveUp(new ModelUnusableException(reason));
        }
        else if (nothingHasWorked)
        {
            GiveUp(new ModelUnusableException($"on the worker {node.Name}: {reason}"));
        }
        else
        {
            RemoveSender(node, vanished: false);
        }
    }

    private void OnStored(long cells)
    {
        bool wasBehind = WriterIsBehind;
        backlog -= cells;
        if (wasBehind && !WriterIsBehind)
        {
            logger.LeasingResumed();
            SupplyAll();
        }
    }

    private void OnTick()
    {
        var snapshot = tally.Snapshot();
        services.Report(snapshot);

        // With time, one node's lease may have become overdue, and can be copied to another.
        if (workers.Count > 1)
        {
            SupplyAll();
        }

        var now = tally.Elapsed;
        if (now >= nextCommit)
        {
            nextCommit = now + CommitInterval;
            writer.Tell(new Checkpoint(snapshot.Session, Last: false));
        }
    }

    private void RemoveSender(NodeAccount node, bool vanished)
    {
        workers.Remove(Sender);
        foreach (long index in ledger.Leave(node, vanished, tally.Elapsed))
        {
            StoreAsFatal(index);
        }

        if (workers.Count == 0 && !ledger.Complete)
        {
            services.Say("no workers are left; waiting for one to join");
        }

        SupplyAll();
    }

    private void StoreAsFatal(long index)
    {
        const int Deaths = WorkItem.MaxStrikes;
        services.Say($"giving up the point with index {index}: {Deaths} workers died while solving it");
        using var solver = job.CreateSolver();
        SendToWriter(solver.Fail(index, $"this point keeps killing workers: {Deaths} died while solving it"));
    }

    /// <summary>Passes on rows that are new. The writer owns the batch from then on.</summary>
    private void SendToWriter(RowBatch batch)
    {
        bool wasBehind = WriterIsBehind;
        tally.AddRows(batch);
        backlog += batch.Cells;
        writer.Tell(new Store(batch));
        if (WriterIsBehind && !wasBehind)
        {
            logger.LeasingPaused(backlog);
        }
    }

    private void SupplyAll()
    {
        foreach (var worker in workers.Keys)
        {
            Supply(worker, justHeard: false);
        }
    }

    /// <summary>Gives a node as many leases as it has room for.</summary>
    private void Supply(IActorRef worker, bool justHeard)
    {
        if (WriterIsBehind)
        {
            return;
        }

        var node = workers[worker];
        while (ledger.Next(node, tally.Elapsed, justHeard) is { } lease)
        {
            worker.Tell(lease);
        }
    }

    private void GiveUp(Exception cause)
    {
        fault = cause;
        Close();
    }

    /// <summary>Asks the writer for the last commit. Rows that arrive after this are dropped.</summary>
    private void Close()
    {
        if (closing)
        {
            return;
        }

        closing = true;
        writer.Tell(new Checkpoint(tally.Snapshot().Session, Last: true));
    }
}

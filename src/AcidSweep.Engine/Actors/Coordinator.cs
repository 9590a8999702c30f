using System.Diagnostics;

namespace AcidSweep.Engine;

/// <summary>How a run ended: with its progress, and the error that stopped it if one did.</summary>
internal sealed record RunEnd(Progress Progress, Exception? Error);

/// <summary>Leases index ranges to worker nodes, and passes their new rows to the writer no faster than it takes them.</summary>
internal sealed class Coordinator : UntypedActor, IWithTimers
{
    /// <summary>No lease goes out while the writer has this many cells waiting.</summary>
    public const long MaxBacklog = 2_000_000;
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan CommitInterval = TimeSpan.FromSeconds(1.5);

    private readonly Job study;
    private readonly IActorRef writer;
    private readonly IRunObserver observer;
    private readonly TaskCompletionSource<RunEnd> ended;
    private readonly LeaseLedger ledger;
    private readonly Dictionary<IActorRef, NodeAccount> workers = [];
    private readonly List<NodeAccount> everyone = [];
    private readonly Dictionary<string, long> failures;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly DateTimeOffset started = DateTimeOffset.UtcNow;
    private readonly long doneBefore;
    private TimeSpan lastCommit = -CommitInterval / 2;
    private long backlog;
    private bool closing;
    private Exception? error;

    public Coordinator(
        Job study,
        PartContents stored,
        Props writerProps,
        IRunObserver observer,
        TaskCompletionSource<RunEnd> ended
    )
    {
        (this.study, this.observer, this.ended) = (study, observer, ended);
        (ledger, failures, doneBefore) = (
            new(study.Shape.Points, stored.Done),
            new(stored.Failures),
            stored.Done.Count
        );
        writer = Context.ActorOf(writerProps, "writer");
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(
        Job study,
        PartContents stored,
        Props writer,
        IRunObserver observer,
        TaskCompletionSource<RunEnd> ended
    ) => Akka.Actor.Props.Create<Coordinator>(study, stored, writer, observer, ended);

    protected override void PreStart() => Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TickInterval);

    protected override void OnReceive(object message)
    {
        try
        {
            if (message is WriterClosed closed)
            {
                closing = true;
                ended.TrySetResult(new(Progress(), closed.Error ?? error));
            }
            else if (!closing)
            {
                Handle(message);
            }

            if (ledger.Complete)
            {
                Close();
            }
        }
        catch (Exception fault)
        {
            // A restart would forget what is out and done, so the run stops with what it has.
            ended.TrySetException(fault);
            Context.Stop(Self);
        }
    }

    private void Handle(object message)
    {
        var node = workers.GetValueOrDefault(Sender);
        switch (message)
        {
            case WorkerReady ready:
                everyone.Add(workers[Sender] = ledger.Join(ready.Name, ready.Threads, ready.Local, clock.Elapsed));
                Supply(Sender, justHeard: true);
                break;
            case Solved solved when node is not null:
                Accept(solved.Batch, ledger.Settle(node, solved.LeaseId, solved.Batch.Range, solved.Took));
                Supply(Sender, justHeard: true);
                break;
            case WorkerAlive when node is not null:
                Supply(Sender, justHeard: true);
                break;
            case WorkerGone gone when node is not null:
                Remove(node, gone.Vanished);
                break;
            case WorkerUnusable unusable
                when node is not null && (node.Local || (workers.Count == 1 && ledger.Done == doneBefore)):
                error = new ModelUnusableException(
                    node.Local ? unusable.Reason : $"on the worker {node.Name}: {unusable.Reason}"
                );
                Close();
                break;
            case WorkerUnusable when node is not null:
                Remove(node, vanished: false);
                break;
            case Stored stored:
                bool held = backlog >= MaxBacklog;
                backlog -= stored.Cells;
                SupplyAll(held);
                break;
            case Tick:
                OnTick();
                break;
            case Interrupt:
                Close();
                break;
        }
    }

    private void OnTick()
    {
        var progress = Progress();
        observer.Report(progress);
        SupplyAll(workers.Count > 1);
        if (clock.Elapsed - lastCommit >= CommitInterval)
        {
            lastCommit = clock.Elapsed;
            writer.Tell(new Checkpoint(progress.Session, Last: false));
        }
    }

    private void Remove(NodeAccount node, bool vanished)
    {
        workers.Remove(Sender);
        foreach (long index in ledger.Leave(node, vanished, clock.Elapsed))
        {
            using var solver = study.CreateSolver();
            observer.Say(
                $"giving up the point with index {index}: {LeaseLedger.MaxStrikes} workers died while solving it"
            );
            Accept(
                solver.Fail(index, $"this point keeps killing workers: {LeaseLedger.MaxStrikes} died while solving it"),
                [new(index, index + 1)]
            );
        }

        if (workers.Count == 0 && !ledger.Complete)
        {
            observer.Say("no workers are left; waiting for one to join");
        }

        SupplyAll(true);
    }

    private void Accept(RowBatch batch, IndexRange[] fresh)
    {
        bool whole = fresh is [var only] && only == batch.Range;
        foreach (var part in whole ? [batch] : Array.ConvertAll(fresh, batch.Slice))
        {
            RowBatch.CountFailures(part.Tables[0], failures);
            backlog += part.Cells;
            writer.Tell(new Store(part));
        }

        if (!whole)
        {
            batch.Dispose();
        }
    }

    private void SupplyAll(bool needed)
    {
        foreach (var worker in needed ? workers.Keys : Enumerable.Empty<IActorRef>())
        {
            Supply(worker, justHeard: false);
        }
    }

    private void Supply(IActorRef worker, bool justHeard)
    {
        while (backlog < MaxBacklog && ledger.Next(workers[worker], clock.Elapsed, justHeard) is { } lease)
        {
            worker.Tell(lease);
        }
    }

    private void Close()
    {
        if (!closing)
        {
            closing = true;
            writer.Tell(new Checkpoint(Progress().Session, Last: true));
        }
    }

    private Progress Progress()
    {
        var now = clock.Elapsed;
        return new(
            ledger.Done,
            study.Shape.Points,
            failures.Values.Sum(),
            new(
                started,
                now.TotalSeconds,
                ledger.Done - doneBefore,
                Product.Version,
                [.. everyone.Select(node => node.Record(now))]
            )
        );
    }
}

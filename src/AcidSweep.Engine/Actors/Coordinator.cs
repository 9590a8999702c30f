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
/// <see cref="Scheduler"/> decides who gets what; this actor does the talking.
/// </summary>
internal sealed class Coordinator : UntypedActor, IWithTimers, ISchedulerOutput, IDisposable
{
    /// <summary>No lease goes out while the writer has this many cells waiting: about 16 MB, or two groups.</summary>
    public const long MaxBacklog = 2_000_000;

    /// <summary>The most finished work that a crash costs, unless the disk is slower than this.</summary>
    public static readonly TimeSpan CommitInterval = TimeSpan.FromSeconds(1.5);

    /// <summary>How often progress is reported and late leases are looked for: enough for a lively bar.</summary>
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200);

    private const string ChangeAdvice =
        ", so no later row was stored. Restore it and run again, or keep the change with --accept-changes";

    private readonly Job job;
    private readonly EngineServices services;
    private readonly ILogger logger;
    private readonly TaskCompletionSource<RunEnd> ended;
    private readonly IActorRef writer;
    private readonly Scheduler scheduler;
    private readonly SessionTally tally;
    private readonly Intake intake;

    /// <summary>It is null unless the study's points are searches.</summary>
    private readonly SplitSearches? searches;
    private readonly Dictionary<IActorRef, NodeAccount> nodes = [];
    private readonly Dictionary<NodeAccount, IActorRef> workers = [];

    /// <summary>The first commit comes early, so that a new run soon has tables to query.</summary>
    private TimeSpan nextCommit = CommitInterval / 2;

    /// <summary>The cells that were sent to the writer and that it has not yet taken.</summary>
    private long backlog;
    private bool isCommitting;
    private bool closing;
    private Exception? fault;

    public Coordinator(
        Job job,
        StoredWork stored,
        SchedulerSettings settings,
        Props writerProps,
        EngineServices services,
        TaskCompletionSource<RunEnd> ended
    )
    {
        this.job = job;
        this.services = services;
        this.ended = ended;
        logger = services.LoggerFor<Coordinator>();
        var ledger = new LeaseLedger(job.Shape.Points, stored.Contents.Done, services.LoggerFor<LeaseLedger>());
        scheduler = new(ledger, settings, this);
        tally = new(job, stored, services.Time);
        writer = Context.ActorOf(writerProps, "writer");

        // Self is only known on the actor's own thread.
        var self = Self;
        searches = job.Plan.Searches is { } plan
            ? new(plan, job.Shape.Points, ledger, message => self.Tell(message, ActorRefs.NoSender))
            : null;
        intake = new(job, tally, searches, SendToWriter);
        try
        {
            intake.Begin(stored, ledger);
        }
        catch (Exception error)
        {
            // An actor that fails to start would leave its run waiting for ever.
            GiveUp(error);
        }
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsComplete => scheduler.Complete && (searches?.AreAllEnded ?? true);

    /// <summary>The actor. It sets <paramref name="ended"/> once the writer has closed.</summary>
    public static Props Props(
        Job job,
        StoredWork stored,
        SchedulerSettings settings,
        Props writer,
        EngineServices services,
        TaskCompletionSource<RunEnd> ended
    ) => Akka.Actor.Props.Create<Coordinator>(job, stored, settings, writer, services, ended);

    public void Dispose() => searches?.Dispose();

    void ISchedulerOutput.Send(NodeAccount node, object message) => workers[node].Tell(message);

    void ISchedulerOutput.Store(NodeAccount node, RowBatch batch) => intake.Accept(node, batch);

    void ISchedulerOutput.StoreFatal(NodeAccount lastNode, WorkItem item, string why)
    {
        string what = item.Round is null ? "the point" : "an evaluation of the point";
        string news = $"giving up {what} with index {item.Points.Start}: {why}";
        services.Say(news);
        Log(EventKind.Note, lastNode.Name, news);
        using var solver = job.CreateSolver();
        intake.Accept(
            lastNode,
            item.Calls is [var call] ? ((ICallSolver)solver).Fail(call, why) : solver.Fail(item.Range.Start, why)
        );
    }

    void ISchedulerOutput.Removed(NodeAccount node)
    {
        workers.Remove(node, out var worker);
        nodes.Remove(worker!);
        worker!.Tell(PoisonPill.Instance);
    }

    void ISchedulerOutput.Say(string news) => services.Say(news);

    void ISchedulerOutput.Log(EventKind kind, NodeAccount node, string cause, IndexRange? points) =>
        Log(kind, node.Name, cause, points);

    protected override void PreStart() => Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TickInterval);

    protected override void PostStop() => Dispose();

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
            searches?.StartMore();
            if (IsComplete)
            {
                Close();
            }
        }
        catch (Exception error)
        {
            // A restart would forget what is out and done, so the run stops with what it has.
            GiveUp(error);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case WorkerReady ready:
                OnWorkerReady(ready);
                break;
            case WorkerUnusable unusable:
                GiveUp(new ModelUnusableException(unusable.Reason + (unusable.FilesChanged ? ChangeAdvice : "")));
                break;
            case CallsWanted wanted:
                searches!.Open(wanted.Calls);
                scheduler.Offer(tally.Elapsed);
                break;
            case SearchEnded { Batch: { } batch } end:
                intake.AcceptFinished(searches!.End(end.Point), batch);
                scheduler.Offer(tally.Elapsed);
                break;
            case SearchEnded failed:
                GiveUp(failed.Error!);
                break;
            case Noted noted:
                Log(noted.Kind, noted.Node, noted.Cause);
                break;
            case OutputFound file:
                Log(EventKind.Note, Environment.MachineName, file.Note);
                writer.Tell(file);
                break;
            case Stored stored:
                ChangeBacklog(-stored.Cells);
                break;
            case Committed:
                isCommitting = false;
                scheduler.EndCommit();
                break;
            case Tick:
                OnTick();
                break;
            case Interrupt:
                scheduler.Stop();
                Close();
                break;
            default:
                OnNodeMessage(message);
                break;
        }
    }

    private void OnWorkerReady(WorkerReady ready)
    {
        writer.Tell(new Begin());
        var node = scheduler.Join(ready, tally.Elapsed);
        nodes[Sender] = node;
        workers[node] = Sender;
        tally.AddNode(node);
        scheduler.Review(tally.Elapsed);
    }

    private void OnNodeMessage(object message)
    {
        // A node that was removed may still have messages on their way. They are dropped.
        if (!nodes.TryGetValue(Sender, out var node))
        {
            return;
        }

        if (message is Solved solved)
        {
            searches?.NoteComputing(solved);
        }

        scheduler.Receive(node, message, tally.Elapsed);
        if (nodes.Count == 0 && !IsComplete)
        {
            services.Say("no workers are left; waiting for one to join");
        }
    }

    private void OnTick()
    {
        var now = tally.Elapsed;
        scheduler.Review(now);
        var snapshot = tally.Snapshot();
        services.Report(snapshot);

        // On a slow disk, commits that queued up would stand between an interrupt and the last rows.
        if (now >= nextCommit && !isCommitting)
        {
            nextCommit = now + CommitInterval;
            isCommitting = true;
            scheduler.BeginCommit();
            writer.Tell(new Checkpoint(snapshot.Session, Last: false));
        }
    }

    private void Log(EventKind kind, string node, string cause, IndexRange? points = null) =>
        writer.Tell(new RunEvent(services.Time.GetUtcNow(), kind, node, cause, points?.Start, points?.Length));

    /// <summary>The writer owns the message's rows from then on.</summary>
    private void SendToWriter(object message, long cells)
    {
        ChangeBacklog(cells);
        writer.Tell(message);
    }

    private void ChangeBacklog(long cells)
    {
        bool wasBehind = scheduler.IsPaused;
        backlog += cells;
        scheduler.IsPaused = backlog >= MaxBacklog;
        if (scheduler.IsPaused && !wasBehind)
        {
            logger.LeasingPaused(backlog);
        }
        else if (wasBehind && !scheduler.IsPaused)
        {
            logger.LeasingResumed();
            scheduler.Review(tally.Elapsed);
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
        searches?.Dispose();
        writer.Tell(new Checkpoint(tally.Snapshot().Session, Last: true));
    }
}

namespace AcidSweep.Engine;

/// <summary>The run that a gateway lets workers into.</summary>
internal sealed class HostedRun(Job job, IActorRef coordinator)
{
    private readonly Lazy<ReadOnlyMemory<byte>> assignment = new(() => WireFormat.Encode(Assignment.Of(job.Source)));

    public Job Job => job;

    public IActorRef Coordinator => coordinator;

    /// <summary>The study as it is sent. Its data files may be large, so all sessions share one copy.</summary>
    public ReadOnlyMemory<byte> EncodedAssignment => assignment.Value;
}

/// <summary>
/// The coordinator's end of one session. It stands in for a worker on another machine, so that the coordinator sees the
/// same messages as from a local one.
/// </summary>
internal sealed class RemoteWorker : UntypedActor, IWithTimers
{
    /// <summary>The worker chooses its name, which must leave room in a line of progress.</summary>
    private const int MaxNameLength = 40;

    private readonly HostedRun run;
    private readonly IActorRef uplink;
    private readonly EngineServices services;
    private readonly IActorRef gateway = Context.Parent;
    private readonly Link link;

    /// <summary>The ranges of the leases that are out, by their ids.</summary>
    private readonly Dictionary<long, IndexRange> leases = [];
    private string name;
    private Hello? hello;
    private bool ready;
    private bool dismissed;

    public RemoteWorker(HostedRun run, long session, IActorRef uplink, EngineServices services)
    {
        this.run = run;
        this.uplink = uplink;
        this.services = services;
        link = new(session, Transmit);
        name = $"{uplink.Path.Address.Host}:{uplink.Path.Address.Port}";
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(HostedRun run, long session, IActorRef uplink, EngineServices services) =>
        Akka.Actor.Props.Create<RemoteWorker>(run, session, uplink, services);

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, Liveness.BeatInterval);

    /// <summary>However this actor ends, its leases must go back. The coordinator ignores a second notice.</summary>
    protected override void PostStop() => run.Coordinator.Tell(new WorkerGone(Vanished: false));

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame frame:
                OnFrame(frame);
                break;
            case Lease lease:
                leases[lease.Id] = lease.Range;
                link.Send(WireFormat.Encode(lease));
                break;
            case Goodbye goodbye:
                dismissed = true;
                link.Send(WireFormat.Encode(goodbye));
                break;
            case Tick:
                link.Beat();
                break;
            case WorkerGone gone:
                EndSession(gone, "was lost; its work goes to others");
                break;
        }
    }

    /// <summary>Frames go out in the gateway's name, so that the answers pass through it and count as heard.</summary>
    private void Transmit(Frame frame) => uplink.Tell(frame, gateway);

    private void OnFrame(Frame frame)
    {
        try
        {
            byte[]? bytes = link.Receive(frame);
            if (bytes is not null)
            {
                OnWorkerMessage(WireFormat.Decode(bytes, run.Job.Shape.Tables));
            }
            else if (ready && frame.Kind == FrameKind.Beat)
            {
                run.Coordinator.Tell(new WorkerAlive());
            }
        }
        catch (InvalidDataException error)
        {
            EndSession(new WorkerGone(Vanished: false), $"must join again: {error.Message}");
        }
    }

    private void OnWorkerMessage(object message)
    {
        switch (message)
        {
            case Hello greeting when hello is null:
                OnHello(greeting);
                break;
            case Accepted when hello is not null && !ready:
                ready = true;
                services.Say($"{name} joined with {Plural.Of(hello.Threads, "worker")}");
                run.Coordinator.Tell(new WorkerReady(name, hello.Threads, Local: false));
                break;
            case Solved solved:
                OnSolved(solved);
                break;
            case WorkerUnusable unusable:
                EndSession(unusable, $"cannot run this study: {unusable.Reason}");
                break;
            case Goodbye:
                EndSession(new WorkerGone(Vanished: false), "left");
                break;
        }
    }

    private void OnHello(Hello greeting)
    {
        hello = greeting;
        name = $"{Spelling.Shorten(greeting.Name, MaxNameLength)} ({name})";
        string? refusal = ReasonToRefuse(greeting);
        if (refusal is not null)
        {
            Transmit(Frame.Refusal(link.Session, refusal));
            EndSession(new WorkerGone(Vanished: false), $"was turned away: {refusal}");
            return;
        }

        link.Send(run.EncodedAssignment);
    }

    private string? ReasonToRefuse(Hello greeting)
    {
        if (greeting.ProgramVersion != Product.Version)
        {
            return $"incompatible version: the worker runs AcidSweep {Spelling.Shorten(greeting.ProgramVersion)}, "
                + $"and the coordinator {Product.Version}";
        }

        if (run.Job.RunsPrograms && !greeting.AllowsCommands)
        {
            return "the study runs a program, and the worker was not started with --allow-commands";
        }

        return null;
    }

    private void OnSolved(Solved solved)
    {
        if (!leases.Remove(solved.LeaseId, out var leased) || !IsStartOf(leased, solved.Batch))
        {
            throw new InvalidDataException("it sent rows that it was not asked for");
        }

        run.Coordinator.Tell(solved);
    }

    /// <summary>Whether a batch is for the start of a leased range, and has no rows of any other points.</summary>
    private static bool IsStartOf(IndexRange leased, RowBatch batch)
    {
        var range = batch.Range;
        if (range.Length <= 0 || range.Start != leased.Start || range.End > leased.End)
        {
            return false;
        }

        return batch.Tables.All(rows => !rows.Indices.ContainsAnyExceptInRange(range.Start, range.End - 1));
    }

    /// <summary>Tells the user, the coordinator and the worker that the session is over.</summary>
    /// <param name="notice">The message for the coordinator.</param>
    /// <param name="whatHappened">The rest of a sentence that starts with the worker's name.</param>
    private void EndSession(object notice, string whatHappened)
    {
        if (!dismissed)
        {
            services.Say($"{name} {whatHappened}");
        }

        run.Coordinator.Tell(notice);
        Transmit(Frame.Reset(link.Session));
        Context.Stop(Self);
    }
}

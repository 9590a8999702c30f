namespace AcidSweep.Engine;

/// <summary>
/// The coordinator's end of one session. It stands in for a worker on another machine, so that the coordinator sees the
/// same messages as from a local one.
/// </summary>
internal sealed class RemoteWorker : UntypedActor, IWithTimers
{
    /// <summary>The worker chooses its name, which must leave room in a line of progress.</summary>
    private const int MaxNameLength = 40;

    /// <summary>And its reasons, which may quote the end of a program's standard error.</summary>
    private const int MaxCauseLength = 2000;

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
    protected override void PostStop() =>
        run.Coordinator.Tell(new WorkerGone(Vanished: false, "its session broke down"));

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
            case Cancel or Safe:
                link.Send(WireFormat.Encode(message));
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
            using var bytes = link.Receive(frame);
            if (bytes is not null)
            {
                OnWorkerMessage(WireFormat.Decode(bytes, run.Job.Shape.Tables, run.Job.Plan.Searches?.Evaluations));
            }
            else if (ready && frame.Kind == FrameKind.Beat)
            {
                run.Coordinator.Tell(new WorkerAlive());
            }
        }
        catch (InvalidDataException error)
        {
            EndSession(new WorkerGone(Vanished: false, error.Message), $"must join again: {error.Message}");
        }
    }

    private void OnWorkerMessage(object message)
    {
        switch (message)
        {
            case Hello greeting when hello is null:
                OnHello(greeting);
                break;
            case Accepted accepted when hello is not null && !ready:
                OnAccepted(hello, accepted.Held);
                break;
            case Solved solved:
                OnSolved(solved);
                break;
            case Returned returned:
                OnReturned(returned);
                break;
            case WorkerUnusable unusable:
                TurnAway($"it cannot run this study: {Spelling.Shorten(unusable.Reason, MaxCauseLength)}");
                break;
            case Goodbye goodbye:
                string left = $"left: {Spelling.Shorten(goodbye.Cause, MaxCauseLength)}";
                EndSession(new(Vanished: false, $"it {left}"), left);
                break;
        }
    }

    private void OnHello(Hello greeting)
    {
        hello = greeting;
        name = $"{Spelling.Shorten(greeting.Name, MaxNameLength)} ({name})";
        if (greeting.Release != Hello.OwnRelease)
        {
            string release = Spelling.Shorten(greeting.Release);
            TurnAway(
                $"it has an incompatible version: AcidSweep {release}, and the coordinator has {Hello.OwnRelease}"
            );
        }
        else if (run.Job.RunsPrograms && !greeting.AllowsCommands)
        {
            TurnAway("the study runs a program, and the worker was not started with --allow-commands");
        }
        else
        {
            link.Send(run.AssignmentFor(greeting));
        }
    }

    private void OnAccepted(Hello greeting, IReadOnlyList<HeldLease> held)
    {
        foreach (var lease in held)
        {
            if (lease.Id >= 0 || lease.Range.Length <= 0 || !IsOfStudy(lease) || !leases.TryAdd(lease.Id, lease.Range))
            {
                throw new InvalidDataException("it claims work that it cannot have been given");
            }
        }

        ready = true;
        services.Say($"{name} joined with {Plural.Of(greeting.Threads, "worker")}");
        run.Coordinator.Tell(new WorkerReady(name, greeting.Threads, Local: false) { Id = greeting.Id, Held = held });
    }

    private bool IsOfStudy(HeldLease lease)
    {
        if (lease.Calls.Length == 0 || run.Job.Plan.Searches is not { } searches)
        {
            return lease.Calls.Length == 0 && new IndexRange(0, run.Job.Shape.Points).Covers(lease.Range);
        }

        // A lease whose end was returned still has all its calls.
        return lease.Calls.Length >= lease.Range.Length
            && lease.Calls.All(searches.CouldMake)
            && lease.Calls.Index().All(call => searches.Tickets.Of(call.Item) == lease.Range.Start + call.Index);
    }

    private void OnReturned(Returned returned)
    {
        if (leases.TryGetValue(returned.LeaseId, out var leased) && returned.From <= leased.Start)
        {
            leases.Remove(returned.LeaseId);
        }

        run.Coordinator.Tell(returned);
    }

    private void TurnAway(string reason)
    {
        Transmit(Frame.Refusal(link.Session, reason));
        services.Say($"{name} was turned away, since {reason}");
        if (ready)
        {
            run.Coordinator.Tell(new TurnedAway(reason));
        }
        else
        {
            run.Coordinator.Tell(new Noted(EventKind.Exclusion, name, reason));
        }

        Context.Stop(Self);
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

        // A search would wait for ever for a ticket without a row.
        if (Tickets.AreIn(range) && batch.MainTable.Count != range.Length)
        {
            return false;
        }

        if (batch.Encoded is EncodedGroup group && !(group.IndexSpan.Length > 0 && range.Covers(group.IndexSpan)))
        {
            return false;
        }

        var tables = batch.Tables.Append(batch.Evaluations).OfType<RowBuffer>();
        return tables.All(rows => !rows.Indices.ContainsAnyExceptInRange(range.Start, range.End - 1));
    }

    /// <summary>Tells the user, the coordinator and the worker that the session is over.</summary>
    /// <param name="notice">The message for the coordinator.</param>
    /// <param name="whatHappened">The rest of a sentence that starts with the worker's name.</param>
    private void EndSession(WorkerGone notice, string whatHappened)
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

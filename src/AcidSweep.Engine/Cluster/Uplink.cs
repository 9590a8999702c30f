using Akka.Cluster;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>What a worker node brings to every session.</summary>
/// <param name="Hello">How it introduces itself.</param>
/// <param name="ReadJob">How it makes a job of the coordinator's study.</param>
/// <param name="Liveness">When it takes the coordinator for dead.</param>
internal sealed record WorkerOffer(Hello Hello, JobReader ReadJob, Liveness Liveness);

/// <summary>
/// A worker node's end of one session: it joins the cluster, fetches the study, and relays between its
/// <see cref="Worker"/> and the coordinator.
/// </summary>
internal sealed class Uplink : UntypedActor, IWithTimers
{
    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly Address coordinator;
    private readonly WorkerOffer offer;
    private readonly EngineServices services;
    private readonly ILogger logger;
    private readonly TaskCompletionSource<SessionEnd> ended;
    private readonly Link link;

    /// <summary>The coordinator's gateway: its path at first, and the actor itself once it has answered.</summary>
    private ICanTell gateway;
    private IActorRef? worker;
    private bool greeted;
    private bool answered;

    /// <summary>The timestamp of the coordinator's latest frame, or of the start.</summary>
    private long lastHeard;

    public Uplink(
        Address coordinator,
        WorkerOffer offer,
        EngineServices services,
        TaskCompletionSource<SessionEnd> ended
    )
    {
        this.coordinator = coordinator;
        this.offer = offer;
        this.services = services;
        this.ended = ended;
        logger = services.LoggerFor<Uplink>();
        gateway = Context.ActorSelection(new RootActorPath(coordinator) / "user" / Gateway.Name);
        link = new(session: Random.Shared.NextInt64(), frame => gateway.Tell(frame, Self));
        lastHeard = services.Time.GetTimestamp();
    }

    public ITimerScheduler Timers { get; set; } = null!;

    /// <summary>The actor. However it stops, it sets <paramref name="ended"/>.</summary>
    public static Props Props(
        Address coordinator,
        WorkerOffer offer,
        EngineServices services,
        TaskCompletionSource<SessionEnd> ended
    ) => Akka.Actor.Props.Create<Uplink>(coordinator, offer, services, ended);

    protected override void PreStart()
    {
        cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
        cluster.Join(coordinator);
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, Liveness.BeatInterval);
    }

    /// <summary>This counts only if the actor stops without having given a reason.</summary>
    protected override void PostStop() =>
        ended.TrySetResult(new(SessionOutcome.Lost, "the session broke down; joining again"));

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            // Work does not wait for the leader to move this member up, which a dead member elsewhere would delay.
            case ClusterEvent.IMemberEvent change when !greeted && change.Member.Address == coordinator:
                Greet();
                break;
            case Frame frame when frame.Session == link.Session:
                OnFrame(frame);
                break;
            case Job job:
                StartWorker(job);
                break;
            case WorkerReady:
                Send(new Accepted());
                break;
            case Solved solved:
                Send(solved);
                solved.Batch.Dispose();
                break;
            case WorkerUnusable unusable:
                Send(unusable);
                End(SessionOutcome.Refused, $"cannot run the coordinator's study: {unusable.Reason}");
                break;
            case Interrupt:
                Leave("leaving");
                break;
            case Tick:
                OnTick();
                break;
        }
    }

    private void Send(object message) => link.Send(WireFormat.Encode(message));

    private void Greet()
    {
        greeted = true;
        logger.Greeting(coordinator, link.Session);
        Send(offer.Hello);
    }

    private void OnTick()
    {
        var silence = services.Time.GetElapsedTime(lastHeard);
        bool unreachable = cluster.State.Unreachable.Any(member => member.Address == coordinator);
        if (offer.Liveness.IsLost(silence, unreachable))
        {
            logger.PeerSilent(coordinator, silence.TotalSeconds, unreachable);
            End(answered ? SessionOutcome.Lost : SessionOutcome.NeverJoined, "lost the coordinator");
        }
        else if (greeted)
        {
            link.Beat();
        }
    }

    private void OnFrame(Frame frame)
    {
        lastHeard = services.Time.GetTimestamp();
        if (!answered)
        {
            answered = true;
            gateway = Sender;
        }

        switch (frame.Kind)
        {
            case FrameKind.Refusal:
                End(SessionOutcome.Refused, $"turned away by the coordinator: {frame.ReadReason()}");
                break;
            case FrameKind.Reset:
                Leave("the coordinator ended the session");
                break;
            default:
                PassThroughLink(frame);
                break;
        }
    }

    private void PassThroughLink(Frame frame)
    {
        try
        {
            byte[]? bytes = link.Receive(frame);
            if (bytes is not null)
            {
                OnCoordinatorMessage(WireFormat.Decode(bytes, tables: []));
            }
        }
        catch (InvalidDataException error)
        {
            Leave(error.Message);
        }
    }

    private void OnCoordinatorMessage(object message)
    {
        switch (message)
        {
            case Assignment assignment:
                StartReading(assignment);
                break;
            case Lease lease:
                worker?.Tell(lease);
                break;
            case Goodbye { Finished: true }:
                Send(message);
                End(SessionOutcome.Finished, "the run is finished");
                break;
            case Goodbye:
                Leave("the coordinator has stopped");
                break;
        }
    }

    /// <summary>
    /// Reads the study on another thread, since a large table takes seconds and the beats must go on. The job comes
    /// back as a message.
    /// </summary>
    private void StartReading(Assignment assignment)
    {
        logger.StudyReceived(assignment.Name, assignment.Files.Count);
        Tasks
            .OnOwnThread(() => ReadJob(assignment))
            .PipeTo(Self, failure: error => new WorkerUnusable(error.GetBaseException().Message));
    }

    private Job ReadJob(Assignment assignment)
    {
        string folder = Directory.Exists(assignment.Folder) ? assignment.Folder : Environment.CurrentDirectory;
        var job = offer.ReadJob(assignment.Json, assignment.Name, folder, assignment.Files);

        // Whether programs may run is decided here, whatever the coordinator checked.
        if (job.RunsPrograms && !offer.Hello.AllowsCommands)
        {
            throw new InputException("it runs a program, and this worker was not started with --allow-commands");
        }

        return job;
    }

    private void StartWorker(Job job)
    {
        services.Say($"joined {coordinator.Host}:{coordinator.Port}; working on '{job.Shape.Title}'");
        var identity = new WorkerReady(offer.Hello.Name, offer.Hello.Threads, Local: false);
        worker = Context.ActorOf(Worker.Props(job, identity, Self, services, stopped: new()));
    }

    /// <summary>Ends the session with a goodbye, so that the leases go out again at once and get no strike.</summary>
    private void Leave(string reason)
    {
        if (greeted)
        {
            Send(new Goodbye(Finished: false));
        }

        End(SessionOutcome.Lost, reason);
    }

    private void End(SessionOutcome outcome, string reason)
    {
        logger.SessionEnded(link.Session, outcome, reason);
        ended.TrySetResult(new(outcome, reason));
        Context.Stop(Self);
    }
}

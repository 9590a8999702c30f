using Akka.Cluster;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>What a worker node brings to every session.</summary>
/// <param name="Hello">How it introduces itself.</param>
/// <param name="ReadJob">How it makes a job of the coordinator's study.</param>
/// <param name="Liveness">When it takes the coordinator for dead.</param>
/// <param name="Engagement">The job that it has from the session before, and will have in this one.</param>
internal sealed record WorkerOffer(Hello Hello, JobReader ReadJob, Liveness Liveness, Engagement Engagement);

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
            case JobRead read:
                offer.Engagement.Start(read.Assignment.Key, read.Job, read.Assignment.Study!.ModelFiles);
                StartWorker(read.Assignment);
                break;
            case WorkerReady ready:
                Send(new Accepted(ready.Held));
                break;
            case Solved solved:
                Send(solved);
                solved.Batch.Dispose();
                break;
            case Returned:
                Send(message);
                break;

            // The next session finds the copy on this machine to be another, and uses the one that is sent.
            case WorkerUnusable { FilesChanged: true } changed:
                Leave(changed.Reason);
                break;
            case WorkerUnusable unusable:
                Send(unusable);
                End(SessionOutcome.Refused, $"cannot run the coordinator's study: {unusable.Reason}");
                break;
            case Interrupt:
                Leave("leaving", cause: services.CauseOfInterrupt());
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
        Send(offer.Hello with { JobKey = offer.Engagement.Key });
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
            using var bytes = link.Receive(frame);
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
            case Assignment { Study: { } study } assignment:
                StartReading(assignment, study);
                break;
            case Assignment assignment when assignment.Key == offer.Engagement.Key:
                StartWorker(assignment);
                break;
            case Assignment:
                Leave("the job from the last session has ended in the meantime");
                break;
            case Lease or Cancel or Safe:
                worker?.Tell(message);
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
    private void StartReading(Assignment assignment, SentStudy study)
    {
        if (offer.Engagement.Crew?.RunningLeases > 0)
        {
            services.Say("the coordinator's study has changed, so the points that were running are dropped");
        }

        offer.Engagement.Dispose();
        logger.StudyReceived(study.Name, study.DataFiles.Count + study.ModelFiles.Count);
        Tasks
            .OnOwnThread(() => new JobRead(assignment, ReadJob(study, assignment.Code)))
            .PipeTo(Self, failure: error => new WorkerUnusable(error.GetBaseException().Message));
    }

    private Job ReadJob(SentStudy study, Dictionary<string, ModelCode> code)
    {
        // Whether programs may come and run is decided here, whatever the coordinator checked.
        var job = study.ModelFiles.Count == 0 || offer.Hello.AllowsCommands ? offer.ReadJob(study) : null;
        if (job is null || (job.RunsPrograms && !offer.Hello.AllowsCommands))
        {
            throw new InputException("it runs a program, and this worker was not started with --allow-commands");
        }

        var own = job.Identity;
        var coordinators = own with { Code = code };
        if (own.ModelsOfOtherVersion(coordinators).FirstOrDefault() is { } outdated)
        {
            string versions =
                $"{own.Code[outdated].Version} on the worker, and {code[outdated].Version} on the coordinator";
            throw new InputException($"the model '{outdated}' has version {versions}");
        }

        if (own.ModelsOfOtherBuild(coordinators).FirstOrDefault() is { } rebuilt)
        {
            throw new InputException(
                $"the worker and the coordinator have the model '{rebuilt}' from different builds of "
                    + $"{code[rebuilt].Assembly}; copy one build to both, or give the model a Version"
            );
        }

        return job;
    }

    private void StartWorker(Assignment assignment)
    {
        var job = offer.Engagement.Job!;
        services.Say($"joined {coordinator.Host}:{coordinator.Port}; working on '{job.Shape.Title}'");
        var trial = assignment.NeedsTrial ? Worker.TrialOf(job) : null;
        worker = Context.ActorOf(Worker.Props(offer.Engagement.Crew!, Self, trial));
    }

    /// <summary>Ends the session with a goodbye, so that the leases go out again at once and get no strike.</summary>
    /// <param name="reason">What this machine's user is told.</param>
    /// <param name="cause">What the run's log is told, if that is not the same.</param>
    private void Leave(string reason, string? cause = null)
    {
        if (greeted)
        {
            Send(new Goodbye(Finished: false, cause ?? reason));
        }

        End(SessionOutcome.Lost, reason);
    }

    private void End(SessionOutcome outcome, string reason)
    {
        logger.SessionEnded(link.Session, outcome, reason);
        ended.TrySetResult(new(outcome, reason));
        Context.Stop(Self);
    }

    private sealed record JobRead(Assignment Assignment, Job Job);
}

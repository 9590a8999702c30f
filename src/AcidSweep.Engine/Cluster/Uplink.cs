using System.Diagnostics;
using System.Text;
using Akka.Cluster;

namespace AcidSweep.Engine;

internal enum Parting
{
    /// <summary>The run is complete.</summary>
    Finished,

    /// <summary>The coordinator was there, and is gone or has ended the session.</summary>
    Lost,

    /// <summary>Something listens at the address, but did not let this node in.</summary>
    NeverJoined,

    /// <summary>This worker cannot take part, and trying again would not help.</summary>
    Refused,
}

/// <summary>What a worker node brings to a session.</summary>
internal sealed record WorkerOffer(Hello Hello, JobReader ReadJob, TimeSpan Patience, Action<string> Say);

/// <summary>A worker node's end of one session: it joins the cluster, fetches the study, and relays between its workers and the coordinator.</summary>
internal sealed class Uplink : UntypedActor, IWithTimers
{
    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly Stopwatch silence = Stopwatch.StartNew();
    private readonly Address coordinator;
    private readonly WorkerOffer offer;
    private readonly SessionWatch watch;
    private readonly Link link;
    private IActorRef? gateway;
    private IActorRef? worker;
    private bool greeted;

    public Uplink(Address coordinator, WorkerOffer offer, SessionWatch watch)
    {
        (this.coordinator, this.offer, this.watch) = (coordinator, offer, watch);
        var (door, self) = (Context.ActorSelection(new RootActorPath(coordinator) / "user" / Gateway.Name), Self);
        link = new(Random.Shared.NextInt64(), frame => ((ICanTell?)gateway ?? door).Tell(frame, self));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(Address coordinator, WorkerOffer offer, SessionWatch watch) =>
        Akka.Actor.Props.Create<Uplink>(coordinator, offer, watch);

    protected override void PreStart()
    {
        cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
        cluster.Join(coordinator);
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TimeSpan.FromMilliseconds(500));
    }

    protected override void PostStop() => watch.Part(Parting.Lost, "the session broke down; joining again");

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            // Work does not wait for the leader to move this member up, which a dead member elsewhere would delay.
            case ClusterEvent.IMemberEvent change when !greeted && change.Member.Address == coordinator:
                greeted = true;
                link.Send(WireFormat.Encode(offer.Hello));
                break;
            case Frame frame when frame.Session == link.Session:
                silence.Restart();
                gateway ??= Sender;
                Receive(frame);
                break;
            case Job study:
                offer.Say($"joined {coordinator.Host}:{coordinator.Port}; working on '{study.Shape.Title}'");
                worker = Context.ActorOf(
                    Worker.Props(study, new(offer.Hello.Name, offer.Hello.Threads, Local: false), Self, new())
                );
                break;
            case WorkerReady:
                link.Send(WireFormat.Encode(new Accepted()));
                break;
            case Solved solved:
                link.Send(WireFormat.Encode(solved));
                solved.Batch.Dispose();
                break;
            case WorkerUnusable unusable:
                Part(Parting.Refused, $"cannot run the coordinator's study: {unusable.Reason}", unusable);
                break;
            case Interrupt:
                Part(Parting.Lost, "leaving", new Goodbye(false));
                break;
            case Tick:
                OnTick();
                break;
        }
    }

    private void OnTick()
    {
        watch.Pulse();
        bool unreachable = cluster.State.Unreachable.Any(member => member.Address == coordinator);
        if (silence.Elapsed > (unreachable ? 1 : 2.5) * offer.Patience)
        {
            Part(gateway is null ? Parting.NeverJoined : Parting.Lost, "lost the coordinator");
        }
        else if (greeted)
        {
            link.Beat();
        }
    }

    private void Receive(Frame frame)
    {
        if (frame.Kind == FrameKind.Refusal)
        {
            Part(Parting.Refused, $"turned away by the coordinator: {Encoding.UTF8.GetString(frame.Payload.Span)}");
            return;
        }

        try
        {
            switch (link.Receive(frame) is { } bytes ? WireFormat.Decode(bytes, []) : null)
            {
                case Assignment assignment:
                    // A large table takes seconds to read, and the beats must go on.
                    Task.Factory.StartNew(
                            () => Read(assignment),
                            default,
                            TaskCreationOptions.LongRunning,
                            TaskScheduler.Default
                        )
                        .PipeTo(Self, failure: error => new WorkerUnusable(error.GetBaseException().Message));
                    break;
                case Lease lease:
                    worker?.Tell(lease);
                    break;
                case Goodbye goodbye:
                    Part(
                        goodbye.Finished ? Parting.Finished : Parting.Lost,
                        goodbye.Finished ? "the run is finished" : "the coordinator has stopped",
                        goodbye
                    );
                    break;
            }
        }
        catch (InvalidDataException error)
        {
            Part(
                Parting.Lost,
                frame.Kind == FrameKind.Reset ? "the coordinator ended the session" : error.Message,
                new Goodbye(false)
            );
        }
    }

    /// <summary>Whether programs may run is decided here, whatever the coordinator checked.</summary>
    private Job Read(Assignment assignment)
    {
        string folder = Directory.Exists(assignment.Folder) ? assignment.Folder : Environment.CurrentDirectory;
        var study = offer.ReadJob(assignment.Json, assignment.Name, folder, assignment.Files);
        return !study.RunsPrograms || offer.Hello.AllowsCommands
            ? study
            : throw new InputException("it runs a program, and this worker was not started with --allow-commands");
    }

    private void Part(Parting how, string why, object? farewell = null)
    {
        if (farewell is not null && greeted)
        {
            link.Send(WireFormat.Encode(farewell));
        }

        watch.Part(how, why);
        Context.Stop(Self);
    }
}

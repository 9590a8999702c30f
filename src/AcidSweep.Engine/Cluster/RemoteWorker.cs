using System.Text;

namespace AcidSweep.Engine;

/// <summary>Stands in for a worker on another machine, so that the coordinator sees the same messages as from a local one.</summary>
internal sealed class RemoteWorker : UntypedActor, IWithTimers
{
    private readonly Job study;
    private readonly Lazy<ReadOnlyMemory<byte>> assignment;
    private readonly IActorRef peer;
    private readonly IActorRef coordinator;
    private readonly IRunObserver observer;
    private readonly Link link;
    private readonly Dictionary<long, IndexRange> leases = [];
    private string name;
    private Hello? hello;
    private bool ready;
    private bool dismissed;

    public RemoteWorker(
        Job study,
        Lazy<ReadOnlyMemory<byte>> assignment,
        long session,
        IActorRef peer,
        IActorRef coordinator,
        IRunObserver observer
    )
    {
        (this.study, this.assignment, this.peer, this.coordinator, this.observer) = (
            study,
            assignment,
            peer,
            coordinator,
            observer
        );
        var gateway = Context.Parent;
        (link, name) = (
            new(session, frame => peer.Tell(frame, gateway)),
            $"{peer.Path.Address.Host}:{peer.Path.Address.Port}"
        );
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(
        Job study,
        Lazy<ReadOnlyMemory<byte>> assignment,
        long session,
        IActorRef peer,
        IActorRef coordinator,
        IRunObserver observer
    ) => Akka.Actor.Props.Create<RemoteWorker>(study, assignment, session, peer, coordinator, observer);

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TimeSpan.FromMilliseconds(500));

    /// <summary>However this actor ends, its leases must go back. The coordinator ignores a second notice.</summary>
    protected override void PostStop() => coordinator.Tell(new WorkerGone(Vanished: false));

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame frame:
                Receive(frame);
                break;
            case Lease lease:
                leases[lease.Id] = lease.Range;
                link.Send(WireFormat.Encode(lease));
                break;
            case Goodbye:
                dismissed = true;
                link.Send(WireFormat.Encode(message));
                break;
            case Tick:
                link.Beat();
                break;
            case WorkerGone gone:
                End(gone, "was lost; its work goes to others");
                break;
        }
    }

    private void Receive(Frame frame)
    {
        try
        {
            switch (link.Receive(frame) is { } bytes ? WireFormat.Decode(bytes, study.Shape.Tables) : null)
            {
                case null when ready && frame.Kind == FrameKind.Beat:
                    coordinator.Tell(new WorkerAlive());
                    break;
                case Hello greeting when hello is null:
                    Greet(hello = greeting);
                    break;
                case Accepted when hello is not null && !ready:
                    ready = true;
                    observer.Say($"{name} joined with {hello.Threads} worker{(hello.Threads == 1 ? "" : "s")}");
                    coordinator.Tell(new WorkerReady(name, hello.Threads, Local: false));
                    break;
                case Solved solved:
                    coordinator.Tell(
                        Fits(solved) ? solved : throw new InvalidDataException("it sent rows that it was not asked for")
                    );
                    break;
                case WorkerUnusable unusable:
                    End(unusable, $"cannot run this study: {unusable.Reason}");
                    break;
                case Goodbye:
                    End(new WorkerGone(Vanished: false), "left");
                    break;
            }
        }
        catch (InvalidDataException error)
        {
            End(new WorkerGone(Vanished: false), $"must join again: {error.Message}");
        }
    }

    private bool Fits(Solved solved) =>
        solved.Batch.Range is { Length: > 0 } range
        && leases.Remove(solved.LeaseId, out var leased)
        && range.Start == leased.Start
        && range.End <= leased.End
        && solved.Batch.Tables.All(table => !table.Indices.ContainsAnyExceptInRange(range.Start, range.End - 1));

    private void Greet(Hello greeting)
    {
        name = $"{Spelling.Shorten(greeting.Name, 40)} ({name})";
        string? refusal =
            greeting.ProgramVersion != Product.Version
                ? $"incompatible version: the worker runs AcidSweep {Spelling.Shorten(greeting.ProgramVersion)}, and the coordinator {Product.Version}"
            : study.RunsPrograms && !greeting.AllowsCommands
                ? "the study runs a program, and the worker was not started with --allow-commands"
            : null;
        if (refusal is null)
        {
            link.Send(assignment.Value);
            return;
        }

        peer.Tell(new Frame(FrameKind.Refusal, link.Session, Payload: Encoding.UTF8.GetBytes(refusal)), Context.Parent);
        End(new WorkerGone(Vanished: false), $"was turned away: {refusal}");
    }

    private void End(object notice, string what)
    {
        if (!dismissed)
        {
            observer.Say($"{name} {what}");
        }

        coordinator.Tell(notice);
        peer.Tell(new Frame(FrameKind.Reset, link.Session), Context.Parent);
        Context.Stop(Self);
    }
}

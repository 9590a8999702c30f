using System.Diagnostics;
using System.Text;
using Akka.Cluster;

namespace AcidSweep.Engine;

/// <summary>For the gateway: tell every worker that the run is over. <paramref name="Done"/> is set once they have all left.</summary>
internal sealed record Dismiss(bool Finished, TaskCompletionSource Done);

/// <summary>
/// The coordinator's door. It gives each worker's session a <see cref="RemoteWorker"/>, and downs the members that the
/// cluster finds unreachable, unless they are still heard here: then it is only two workers that cannot see each other.
/// </summary>
internal sealed class Gateway(Job study, IActorRef coordinator, IRunObserver observer, TimeSpan patience)
    : UntypedActor,
        IWithTimers
{
    public const string Name = "gateway";
    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly Dictionary<Address, Peer> peers = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Lazy<ReadOnlyMemory<byte>> assignment = new(() =>
        WireFormat.Encode(
            new Assignment(study.Source.Json, study.Source.Name, study.Source.Folder, new(study.Source.Files))
        )
    );

    private TimeSpan lastTick;
    private Dismiss? dismissal;

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(Job study, IActorRef coordinator, IRunObserver observer, TimeSpan patience) =>
        Akka.Actor.Props.Create<Gateway>(study, coordinator, observer, patience);

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, TimeSpan.FromMilliseconds(500));

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame frame:
                Route(frame);
                break;
            case Tick:
                DownTheDead();
                break;
            case Terminated ended
                when peers.FirstOrDefault(pair => pair.Value.Actor.Equals(ended.ActorRef)).Key is { } address:
                peers.Remove(address);
                break;
            case Dismiss dismiss:
                dismissal = dismiss;
                foreach (var peer in peers.Values)
                {
                    peer.Actor.Tell(new Goodbye(dismiss.Finished));
                }

                break;
        }

        if (peers.Count == 0)
        {
            dismissal?.Done.TrySetResult();
        }
    }

    private void Route(Frame frame)
    {
        var address = Sender.Path.Address;
        var peer = peers.GetValueOrDefault(address);
        bool opens = frame is { Sequence: 0, Kind: FrameKind.Last };
        if (frame.Version != Frame.CurrentVersion)
        {
            string reason =
                $"incompatible version: the worker speaks wire format {frame.Version}, and the coordinator {Frame.CurrentVersion} (AcidSweep {Product.Version})";
            Sender.Tell(new Frame(FrameKind.Refusal, frame.Session, Payload: Encoding.UTF8.GetBytes(reason)));
            if (opens)
            {
                observer.Say($"turned away the worker at {address.Host}:{address.Port}: {reason}");
            }
        }
        else if (peer?.Session == frame.Session || (opens && dismissal is null))
        {
            if (peer?.Session != frame.Session)
            {
                peer?.Actor.Tell(new WorkerGone(Vanished: true));
                peer = peers[address] = new(
                    frame.Session,
                    Context.Watch(
                        Context.ActorOf(
                            RemoteWorker.Props(study, assignment, frame.Session, Sender, coordinator, observer)
                        )
                    )
                );
            }

            peer.Heard = clock.Elapsed;
            peer.Actor.Tell(frame);
        }
        else if (frame.Kind != FrameKind.Reset)
        {
            Sender.Tell(new Frame(FrameKind.Reset, frame.Session));
        }
    }

    private void DownTheDead()
    {
        // After a pause of this process, everyone seems silent.
        var (now, paused) = (clock.Elapsed, clock.Elapsed - lastTick > patience / 2);
        lastTick = now;
        var unreachable = cluster
            .State.Unreachable.Where(member => member.Status != MemberStatus.Down)
            .Select(member => member.Address)
            .ToHashSet();
        foreach (var (address, peer) in peers)
        {
            peer.Heard = paused ? now : peer.Heard;

            // The longer limit is for a worker that the cluster has not told this node about.
            if (now - peer.Heard > (unreachable.Contains(address) ? patience : 2.5 * patience))
            {
                peer.Actor.Tell(new WorkerGone(Vanished: true));
                unreachable.Add(address);
            }
            else
            {
                unreachable.Remove(address);
            }
        }

        foreach (var address in unreachable.Where(address => address != cluster.SelfAddress))
        {
            cluster.Down(address);
        }
    }

    private sealed record Peer(long Session, IActorRef Actor)
    {
        public TimeSpan Heard { get; set; }
    }
}

using Akka.Cluster;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>For the gateway: tell every worker that the run is over.</summary>
/// <param name="Finished">Whether the run is complete, and not only stopping.</param>
/// <param name="AllLeft">Is set once every worker has left.</param>
internal sealed record Dismiss(bool Finished, TaskCompletionSource AllLeft);

/// <summary>
/// The one actor of a coordinator that workers address. It gives each worker's session a <see cref="RemoteWorker"/>,
/// and downs the members that the cluster finds unreachable, unless they are still heard here: then it is only two
/// workers that cannot see each other.
/// </summary>
internal sealed class Gateway : UntypedActor, IWithTimers
{
    public const string Name = "gateway";

    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly Dictionary<Address, Peer> peers = [];
    private readonly HostedRun run;
    private readonly Liveness liveness;
    private readonly EngineServices services;
    private readonly ILogger logger;
    private long lastCheck;
    private Dismiss? dismissal;

    public Gateway(HostedRun run, Liveness liveness, EngineServices services)
    {
        this.liveness = liveness;
        this.services = services;
        this.run = run;
        logger = services.LoggerFor<Gateway>();
        lastCheck = services.Time.GetTimestamp();
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(HostedRun run, Liveness liveness, EngineServices services) =>
        Akka.Actor.Props.Create<Gateway>(run, liveness, services);

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(Tick.Instance, Tick.Instance, Liveness.BeatInterval);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame frame:
                Route(frame);
                break;
            case Tick:
                ForgiveOwnPause();
                DownLostMembers();
                break;
            case Terminated terminated:
                Forget(terminated.ActorRef);
                break;
            case Dismiss dismiss:
                DismissAll(dismiss);
                break;
        }

        if (peers.Count == 0)
        {
            dismissal?.AllLeft.TrySetResult();
        }
    }

    private void Route(Frame frame)
    {
        var address = Sender.Path.Address;
        if (frame.Version != Frame.CurrentVersion)
        {
            RefuseVersion(frame, address);
        }
        else if (peers.TryGetValue(address, out var peer) && peer.Session == frame.Session)
        {
            Deliver(frame, peer);
        }
        else if (frame.OpensSession && dismissal is null)
        {
            Deliver(frame, OpenSession(frame.Session, address));
        }
        else if (frame.Kind != FrameKind.Reset)
        {
            // The session is over or unknown. A reset is never answered, or two nodes would trade them for ever.
            Sender.Tell(Frame.Reset(frame.Session));
        }
    }

    private void RefuseVersion(Frame frame, Address address)
    {
        string reason =
            $"incompatible version: the worker speaks wire format {frame.Version}, "
            + $"and the coordinator {Frame.CurrentVersion} (AcidSweep {Product.Version})";
        Sender.Tell(Frame.Refusal(frame.Session, reason));
        if (frame.OpensSession)
        {
            string name = $"{address.Host}:{address.Port}";
            services.Say($"turned away the worker at {name}: {reason}");
            run.Coordinator.Tell(new Noted(EventKind.Exclusion, name, reason));
        }
    }

    private Peer OpenSession(long session, Address address)
    {
        // A worker with a fixed address is back: either started again, or the same one after it lost touch.
        if (peers.TryGetValue(address, out var predecessor))
        {
            predecessor.Actor.Tell(WorkerGone.Silent);
        }

        logger.SessionOpened(address, session);
        var actor = Context.ActorOf(RemoteWorker.Props(run, session, Sender, services));
        Context.Watch(actor);
        var peer = new Peer(session, actor);
        peers[address] = peer;
        return peer;
    }

    private void Deliver(Frame frame, Peer peer)
    {
        peer.LastHeard = Math.Max(peer.LastHeard, services.Time.GetTimestamp());
        peer.Actor.Tell(frame);
    }

    private void Forget(IActorRef actor)
    {
        // A peer that a newer session has replaced is not found.
        var address = peers.Keys.FirstOrDefault(candidate => peers[candidate].Actor.Equals(actor));
        if (address is not null)
        {
            peers.Remove(address);
        }
    }

    private void DismissAll(Dismiss dismiss)
    {
        dismissal = dismiss;
        foreach (var peer in peers.Values)
        {
            peer.Actor.Tell(new Goodbye(dismiss.Finished));
        }
    }

    /// <summary>
    /// After a pause of this process every peer seems silent, and may have ended its session. Their silence counts only
    /// once they have had time to join again, or their points would be repeated.
    /// </summary>
    private void ForgiveOwnPause()
    {
        long now = services.Time.GetTimestamp();
        var sinceLastCheck = services.Time.GetElapsedTime(lastCheck, now);
        lastCheck = now;
        if (!liveness.IsOwnPause(sinceLastCheck))
        {
            return;
        }

        logger.ProcessPaused(sinceLastCheck.TotalSeconds);
        long grace = (long)(liveness.TimeToReturn.TotalSeconds * services.Time.TimestampFrequency);
        foreach (var peer in peers.Values)
        {
            peer.LastHeard = now + grace;
        }
    }

    private void DownLostMembers()
    {
        var unreachable = cluster
            .State.Unreachable.Where(member => member.Status != MemberStatus.Down)
            .Select(member => member.Address)
            .ToHashSet();

        foreach (var (address, peer) in peers)
        {
            var silence = services.Time.GetElapsedTime(peer.LastHeard, lastCheck);
            bool isUnreachable = unreachable.Contains(address);
            if (liveness.IsLost(silence, isUnreachable))
            {
                logger.PeerSilent(address, silence.TotalSeconds, isUnreachable);
                peer.Actor.Tell(WorkerGone.Silent);
                Down(address);
            }
        }

        // A member without a session has no beats to speak for it.
        foreach (var address in unreachable.Where(address => !peers.ContainsKey(address)))
        {
            Down(address);
        }
    }

    private void Down(Address address)
    {
        if (address != cluster.SelfAddress)
        {
            cluster.Down(address);
        }
    }

    private sealed class Peer(long session, IActorRef actor)
    {
        public long Session => session;

        /// <summary>The <see cref="RemoteWorker"/> of the session.</summary>
        public IActorRef Actor => actor;

        /// <summary>The timestamp from which its silence counts.</summary>
        public long LastHeard { get; set; }
    }
}

using System.Net;

namespace AcidSweep.Engine;

/// <summary>
/// Lends this machine to one coordinator after another. A member that has left a cluster cannot join again, so each
/// session has its own actor system.
/// </summary>
internal sealed class WorkerNode
{
    private const string NotLetIn =
        "it answers, but did not let this worker in. It may be paused. If not, both need the same --certs or none, "
        + "--join must be the address that the coordinator printed, and it must be able to reach this machine";

    /// <summary>A probe costs little, so a new coordinator is found within this time.</summary>
    private static readonly TimeSpan PauseBetweenProbes = TimeSpan.FromMilliseconds(400);

    /// <summary>A coordinator that has finished listens for a moment more, and must not be joined again.</summary>
    private static readonly TimeSpan PauseAfterFinish = TimeSpan.FromSeconds(1);

    /// <summary>After a loss the run may still be going, so this only keeps a failing session from spinning.</summary>
    private static readonly TimeSpan PauseAfterLoss = TimeSpan.FromMilliseconds(100);

    /// <summary>How long an actor system gets to free its port, which the next session may need.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(10);

    /// <summary>How long it gets to send its goodbye, when the user is waiting for the worker to end.</summary>
    private static readonly TimeSpan InterruptedShutdownTimeout = TimeSpan.FromSeconds(1);

    private readonly NodeSettings settings;
    private readonly EngineServices services;
    private readonly Certificates? certificates;
    private readonly WorkerOffer offer;
    private readonly CoordinatorProbe probe;

    private WorkerNode(NodeSettings settings, JobReader readJob, EngineServices services, string release)
    {
        this.settings = settings;
        this.services = services;
        string join = settings.Join ?? throw new InputException("a worker needs --join HOST:PORT");
        var coordinator = Endpoints.Split(join, "--join", leastPort: 1);
        var liveness = Liveness.From(settings);
        certificates = Certificates.From(settings, Certificates.WorkerRole);
        var identity = new WorkerReady(Environment.MachineName, settings.Threads(least: 1), Local: false);
        var hello = new Hello(release, identity.Name, identity.Threads, settings.AllowCommands, identity.Id);
        offer = new(hello, readJob, liveness, new(identity, services));
        probe = new(coordinator, settings, certificates, services.Time);

        // A wrong --listen is refused now, and not only when a coordinator turns up.
        if (settings.Listen is not null)
        {
            _ = new ClusterNode(settings, liveness, certificates, IPAddress.Loopback);
        }
    }

    /// <summary>Works until <paramref name="interrupt"/> is set or, if the settings say so, a run finishes.</summary>
    /// <param name="settings">Where the coordinator is, and what this machine offers.</param>
    /// <param name="readJob">Makes a job of a coordinator's study.</param>
    /// <param name="services">The clock, and where messages go.</param>
    /// <param name="interrupt">Leaves the cluster.</param>
    /// <param name="release">The release that this worker claims to be, if not its own.</param>
    /// <exception cref="InputException">The settings are wrong, or the coordinator turned this worker away.</exception>
    /// <exception cref="RunStoppedException">The port is in use, or no coordinator came in time.</exception>
    public static async Task RunAsync(
        NodeSettings settings,
        JobReader readJob,
        EngineServices services,
        CancellationToken interrupt,
        string? release = null
    )
    {
        var node = new WorkerNode(settings, readJob, services, release ?? Hello.OwnRelease);
        using var engagement = node.offer.Engagement;
        while (await node.NextSessionAsync(interrupt).ConfigureAwait(false) is { } end)
        {
            if (end.Outcome == SessionOutcome.Refused)
            {
                throw new InputException(end.Reason);
            }

            services.Say(end.Reason);
            bool finished = end.Outcome == SessionOutcome.Finished;
            if (finished)
            {
                engagement.Dispose();
            }
            else if (engagement.Crew?.RunningLeases > 0 && engagement.Key != "" && !interrupt.IsCancellationRequested)
            {
                services.Say("the points that are running go on, and are delivered when the coordinator is back");
            }

            if (finished && settings.ExitWhenDone)
            {
                return;
            }

            var pause = finished ? PauseAfterFinish : PauseAfterLoss;
            await services.Time.PauseAsync(pause, interrupt).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for a coordinator that answers, and works for it. It is null after an interrupt.</summary>
    private async Task<SessionEnd?> NextSessionAsync(CancellationToken interrupt)
    {
        long waitingSince = services.Time.GetTimestamp();
        string? lastComplaint = null;
        while (!interrupt.IsCancellationRequested)
        {
            var (route, obstacle) = await probe.ProbeAsync(interrupt).ConfigureAwait(false);
            if (route is not null)
            {
                var end = await SessionAsync(route, interrupt).ConfigureAwait(false);
                if (end.Outcome != SessionOutcome.NeverJoined)
                {
                    return end;
                }

                obstacle = NotLetIn;
            }

            string complaint = $"cannot reach the coordinator at {settings.Join}: {obstacle}";
            if (services.Time.GetElapsedTime(waitingSince).TotalSeconds > settings.JoinTimeout)
            {
                throw new RunStoppedException(complaint);
            }

            if (complaint != lastComplaint && !interrupt.IsCancellationRequested)
            {
                services.Say($"{complaint}; waiting for it");
                lastComplaint = complaint;
            }

            await services.Time.PauseAsync(PauseBetweenProbes, interrupt).ConfigureAwait(false);
        }

        return null;
    }

    private async Task<SessionEnd> SessionAsync(Route route, CancellationToken interrupt)
    {
        var node = new ClusterNode(settings, offer.Liveness, certificates, route.OwnAddress);

        // Starting blocks on work that Akka gives to the thread pool, so it must not take a thread from there.
        var system = await Tasks.OnOwnThread(() => node.Start(services.Loggers)).ConfigureAwait(false);
        try
        {
            var ended = new TaskCompletionSource<SessionEnd>(TaskCreationOptions.RunContinuationsAsynchronously);
            var coordinator = node.AddressOf(route.Coordinator);
            var uplink = system.ActorOf(Uplink.Props(coordinator, offer, services, ended), "uplink");
            using var registration = interrupt.Register(() => uplink.Tell(new Interrupt()));
            return await ended.Task.ConfigureAwait(false);
        }
        finally
        {
            var limit = interrupt.IsCancellationRequested ? InterruptedShutdownTimeout : ShutdownTimeout;
            await system.Terminate().WaitAtMostAsync(limit, services.Time).ConfigureAwait(false);
        }
    }
}

using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>What to run, where to, and with which part for this machine.</summary>
/// <param name="Job">The study.</param>
/// <param name="Folder">The result folder.</param>
/// <param name="Node">How this machine takes part.</param>
/// <param name="Options">What may be done with results that are in the folder.</param>
internal sealed record RunRequest(Job Job, string Folder, NodeSettings Node, ResumeOptions Options = default);

/// <summary>
/// Runs a study into a folder. A local run has the same actors as a cluster's coordinator, less the gateway.
/// </summary>
internal sealed class Run
{
    /// <summary>
    /// How long programs get to end, and remote workers to leave, once the results are stored. With the next limit it
    /// keeps an interrupted run to well under two seconds.
    /// </summary>
    private static readonly TimeSpan DismissalTimeout = TimeSpan.FromSeconds(0.7);

    /// <summary>How long a cluster's actor system gets to send its last frames and free its port.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(0.6);

    /// <summary>Quicker points are done again sooner than their workers come back with them.</summary>
    private const double LongPointSeconds = 1;

    private readonly RunRequest request;
    private readonly EngineServices services;
    private readonly ILogger logger;
    private readonly int localThreads;

    /// <summary>This process as a member of a cluster, or null for a local run.</summary>
    private readonly ClusterNode? node;

    private Run(RunRequest request, EngineServices services)
    {
        this.request = request;
        this.services = services;
        logger = services.LoggerFor<Run>();
        bool listens = request.Node.Listen is not null;
        localThreads = request.Node.Threads(least: listens ? 0 : 1);
        node = listens ? ClusterNode.ForCoordinator(request.Node) : null;
    }

    private Job Job => request.Job;

    /// <summary>
    /// Solves what the folder lacks. When <paramref name="interrupt"/> is set, it stores what is finished and returns.
    /// </summary>
    /// <exception cref="InputException">It was refused, and nothing was changed.</exception>
    /// <exception cref="RunStoppedException">It could not go on.</exception>
    public static async Task<RunSnapshot> ExecuteAsync(
        RunRequest request,
        EngineServices services,
        CancellationToken interrupt
    )
    {
        var run = new Run(request, services);
        var starting = run.StartSystem();
        try
        {
            return await run.FillFolderAsync(starting, interrupt).ConfigureAwait(false);
        }
        finally
        {
            var system = await starting.ConfigureAwait(false);
            await run.StopSystemAsync(system).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// A cluster's system starts before the folder is touched, so that a port in use leaves the folder alone. A local
    /// one cannot be refused, and starts while the folder is being opened.
    /// </summary>
    private Task<ActorSystem> StartSystem()
    {
        if (node is not null)
        {
            return Task.FromResult(node.Start(services.Loggers));
        }

        return Task.Run(() => ActorSystems.Local(services.Loggers));
    }

    private Task StopSystemAsync(ActorSystem system)
    {
        // A local system holds nothing that is worth waiting for.
        var stopping = system.Terminate();
        return node is null ? Task.CompletedTask : stopping.WaitAtMostAsync(ShutdownTimeout, services.Time);
    }

    private async Task<RunSnapshot> FillFolderAsync(Task<ActorSystem> starting, CancellationToken interrupt)
    {
        bool isNewRun = !Manifest.ExistsIn(request.Folder);
        using var folder = RunFolder.Open(request.Folder, Job, request.Options, services.Time);
        var system = await starting.ConfigureAwait(false);
        var end = await CoordinateAsync(system, folder, interrupt).ConfigureAwait(false);
        logger.RunEnded(end.WriteError ?? end.Fault, end.Snapshot.Done, end.Snapshot.Total);
        services.Report(end.Snapshot);

        if (end.WriteError is not null)
        {
            throw RunFolder.CannotWrite(request.Folder, end.WriteError);
        }

        switch (end.Fault)
        {
            // A model that never worked is a mistake in the input, and a refusal leaves the folder as it was.
            case ModelUnusableException when !folder.HasBegun:
                throw new InputException(end.Fault.Message);
            case ModelUnusableException when isNewRun && end.Snapshot is { Done: 0, Session.Evaluations: 0 }:
                folder.Erase();
                throw new InputException(end.Fault.Message);
            case ModelUnusableException:
                throw new RunStoppedException(end.Fault.Message);
            case not null:
                ExceptionDispatchInfo.Throw(end.Fault);
                break;
        }

        return end.Snapshot;
    }

    private async Task<RunEnd> CoordinateAsync(ActorSystem system, RunFolder folder, CancellationToken interrupt)
    {
        var log = new SessionLog(folder, services);
        log.Start();
        logger.FolderOpened(request.Folder, folder.Stored.Done.Count, Job.Shape.Points);
        bool needsTrial = !folder.HasBegun;
        var ended = new TaskCompletionSource<RunEnd>(TaskCreationOptions.RunContinuationsAsynchronously);
        var writerProps = Writer.Props(new ResultWriter(folder), services);
        var stored = new StoredWork(folder.Stored) { Begun = folder.Begun, Best = folder.Session.Best };
        var coordinatorProps = Coordinator.Props(Job, stored, SettingsFor(folder), writerProps, services, ended);
        var coordinator = system.ActorOf(coordinatorProps, "coordinator");

        using var crew = localThreads > 0 ? StartCrew(system, coordinator, folder, needsTrial) : null;
        var hosted = new HostedRun(Job, folder.Manifest.Epoch, needsTrial, coordinator);
        var gateway = node is null ? null : StartGateway(system, node, hosted);

        services.HoldsRows(true);
        using var registration = interrupt.Register(() => coordinator.Tell(new Interrupt()));
        var end = log.Stop(await ended.Task.ConfigureAwait(false));
        services.HoldsRows(false);

        var dismissals = Task.WhenAll(StopCrew(crew), DismissRemoteWorkers(gateway, end));
        await dismissals.WaitAtMostAsync(DismissalTimeout, services.Time).ConfigureAwait(false);
        return end;
    }

    /// <summary>Workers of the session before are waited for only if their points are worth it.</summary>
    private SchedulerSettings SettingsFor(RunFolder folder)
    {
        if (node is null)
        {
            return new(JudgesNodes: false);
        }

        var before = folder.KeepsEpoch && folder.Manifest.Sessions is [.., var last] ? last.Nodes : [];
        int busy = before.Count(earlier =>
            earlier is { Remote: true, Connected: true } && earlier.PointsPerSecond < earlier.Workers / LongPointSeconds
        );
        return new(JudgesNodes: true, busy, node.Liveness.TimeToReturn);
    }

    private Crew StartCrew(ActorSystem system, IActorRef coordinator, RunFolder folder, bool needsTrial)
    {
        var identity = new WorkerReady(Environment.MachineName, localThreads, Local: true);
        var watch = new ModelWatch(Job, folder.Manifest.Model!.Files.Keys, Note);
        var crew = new Crew(Job, identity, watch, services)
        {
            NewSpool = folder.Spools is { } spools ? spools.NewSpool : null,
        };
        system.ActorOf(Worker.Props(crew, coordinator, needsTrial ? Worker.TrialOf(Job) : null), "worker");
        return crew;

        void Note(OutputFound file)
        {
            services.Say($"note: {file.Note}");
            coordinator.Tell(file);
        }
    }

    /// <summary>Founds the cluster, and lets workers in.</summary>
    private IActorRef StartGateway(ActorSystem system, ClusterNode self, HostedRun hosted)
    {
        var cluster = Akka.Cluster.Cluster.Get(system);
        var gateway = system.ActorOf(Gateway.Props(hosted, self.Liveness, services), Gateway.Name);
        cluster.Join(cluster.SelfAddress);

        string waiting = localThreads == 0 ? "; waiting for workers" : "";
        string permission = Job.RunsPrograms ? " --allow-commands" : "";
        services.Say(
            $"listening on {self.PublicEndPoint}{waiting}. "
                + $"Add one with: acidsweep worker {self.FlagsToJoin()}{permission}"
        );
        return gateway;
    }

    /// <summary>Only a crew that runs programs is waited for, since those would outlive this process.</summary>
    private Task StopCrew(Crew? crew)
    {
        crew?.Dispose();
        return crew is not null && Job.RunsPrograms ? crew.Stopped : Task.CompletedTask;
    }

    private static Task DismissRemoteWorkers(IActorRef? gateway, RunEnd end)
    {
        if (gateway is null)
        {
            return Task.CompletedTask;
        }

        var allLeft = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        gateway.Tell(new Dismiss(end.Succeeded, allLeft));
        return allLeft.Task;
    }
}

using System.Text.Json;

namespace AcidSweep.Engine;

/// <summary>Runs a study into a folder. A local run has the same actors as a cluster's coordinator, less the gateway.</summary>
internal static class Run
{
    /// <summary>The record that a study starts with.</summary>
    public static Manifest ManifestOf(Job study) =>
        new(
            Manifest.CurrentFormat,
            Product.Version,
            study.Source.Fingerprint,
            study.Source.FileHashes(),
            JsonElement.Parse(study.Source.Json),
            study.Shape,
            []
        );

    /// <summary>Solves what the folder lacks. When <paramref name="interrupt"/> is set, it stores what is finished and returns.</summary>
    /// <exception cref="InputException">It was refused, and nothing was changed.</exception>
    /// <exception cref="RunStoppedException">It could not go on.</exception>
    public static async Task<Progress> ExecuteAsync(
        Job study,
        string path,
        NodeSettings settings,
        bool overwrite,
        bool retryFailed,
        IRunObserver observer,
        CancellationToken interrupt
    )
    {
        int threads = settings.Threads(settings.Listen is null ? 1 : 0);

        // The port is taken first, so that a refusal leaves the folder alone.
        var node = settings.Listen is null ? null : ClusterNode.ForCoordinator(settings);
        var starting = node is null
            ? Task.Run(ActorSystems.Local, CancellationToken.None)
            : Task.FromResult(node.Start());
        try
        {
            bool existed = File.Exists(Path.Combine(path, Manifest.FileName));
            using var folder = RunFolder.Open(path, ManifestOf(study), overwrite, retryFailed);
            if (folder.Stored.Done.Count > 0)
            {
                observer.Say(
                    Invariant(
                        $"resuming: {folder.Stored.Done.Count:n0} of {study.Shape.Points:n0} points are stored already"
                    )
                );
            }

            var end = await CoordinateAsync(
                    await starting.ConfigureAwait(false),
                    node,
                    study,
                    folder,
                    threads,
                    observer,
                    interrupt
                )
                .ConfigureAwait(false);
            if (end.Error is ModelUnusableException && !existed && end.Progress.Done == 0)
            {
                folder.Erase();
                throw new InputException(end.Error.Message);
            }

            return end.Error switch
            {
                null => end.Progress,
                ModelUnusableException => throw new RunStoppedException(end.Error.Message),
                _ => throw RunFolder.CannotWrite(path, end.Error),
            };
        }
        finally
        {
            var ending = (await starting.ConfigureAwait(false)).Terminate();
            await Briefly(node is null ? Task.CompletedTask : ending, 0.6).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for something that is good to finish but not worth hanging for.</summary>
    public static async Task Briefly(Task task, double seconds) =>
        await task.WaitAsync(TimeSpan.FromSeconds(seconds)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static async Task<RunEnd> CoordinateAsync(
        ActorSystem system,
        ClusterNode? node,
        Job study,
        RunFolder folder,
        int threads,
        IRunObserver observer,
        CancellationToken interrupt
    )
    {
        TaskCompletionSource<RunEnd> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource stopped = new(TaskCreationOptions.RunContinuationsAsynchronously),
            dismissed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        var coordinator = system.ActorOf(
            Coordinator.Props(study, folder.Stored, Writer.Props(new ResultWriter(folder)), observer, ended),
            "coordinator"
        );
        var worker =
            threads == 0
                ? null
                : system.ActorOf(
                    Worker.Props(study, new(Environment.MachineName, threads, Local: true), coordinator, stopped),
                    "worker"
                );
        var gateway = node?.Serve(system, study, coordinator, observer, waits: threads == 0);
        using var registration = interrupt.Register(() => coordinator.Tell(new Interrupt()));
        var end = await ended.Task.ConfigureAwait(false);
        worker?.Tell(PoisonPill.Instance);
        gateway?.Tell(new Dismiss(end.Progress.Done == end.Progress.Total && end.Error is null, dismissed));
        await Briefly(
                Task.WhenAll(
                    worker is null || !study.RunsPrograms ? Task.CompletedTask : stopped.Task,
                    gateway is null ? Task.CompletedTask : dismissed.Task
                ),
                0.7
            )
            .ConfigureAwait(false);
        return end;
    }
}

using AcidSweep.Engine;

namespace AcidSweep;

/// <summary>Runs studies of the built-in models and of your own.</summary>
public sealed class Sweeper
{
    private readonly StudyLoader loader;

    /// <summary>Makes an engine that knows these models besides the built-in ones.</summary>
    /// <param name="models">Your models. A run's workers need the same ones.</param>
    public Sweeper(params IEnumerable<Model> models) => loader = StudyLoader.BuiltIn.With(models);

    /// <summary>How this machine takes part. By default it runs on every core and opens no port.</summary>
    public NodeSettings Node { get; init; } = new();

    /// <summary>Receives messages, such as which workers join and leave. It must not block.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Runs a study, or resumes it if the folder holds part of it.</summary>
    /// <param name="study">The text of a study file. Its paths start from the current folder.</param>
    /// <param name="folder">Where the results go.</param>
    /// <param name="mode">What to do with results that are there already.</param>
    /// <param name="cancellationToken">Stops the run, after storing what is finished.</param>
    /// <returns>The stored results.</returns>
    /// <exception cref="InputException">The study, the folder or a setting was refused.</exception>
    /// <exception cref="RunStoppedException">The run could not go on, and can be resumed.</exception>
    public async Task<Results> RunAsync(
        string study,
        string folder,
        RunMode mode = RunMode.Resume,
        CancellationToken cancellationToken = default
    )
    {
        var parsed = loader.Parse(study, "study", Environment.CurrentDirectory);
        var observer = new Observer(Log);
        parsed.Plan.Notes.ToList().ForEach(observer.Say);
        await Run.ExecuteAsync(
                parsed,
                folder,
                Node,
                mode == RunMode.Overwrite,
                mode == RunMode.RetryFailed,
                observer,
                cancellationToken
            )
            .ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        return Results.Open(folder);
    }

    /// <summary>Lends this machine to the coordinator at <see cref="NodeSettings.Join"/>.</summary>
    /// <param name="cancellationToken">Leaves the cluster, and returns.</param>
    /// <returns>A task that ends then, or with the first finished run under <see cref="NodeSettings.ExitWhenDone"/>.</returns>
    /// <exception cref="InputException">A setting was refused, or the coordinator turned this worker away.</exception>
    /// <exception cref="RunStoppedException">The port is in use, or no coordinator came in time.</exception>
    public Task WorkAsync(CancellationToken cancellationToken = default) =>
        WorkerNode.RunAsync(Node, loader.Parse, new Observer(Log).Say, cancellationToken);

    private sealed class Observer(Action<string>? log) : IRunObserver
    {
        public void Report(Progress progress) { }

        public void Say(string message) => log?.Invoke(message);
    }
}

/// <summary>What a run does with results that are in its folder already.</summary>
public enum RunMode
{
    /// <summary>Keeps them, and solves the rest.</summary>
    Resume,

    /// <summary>Also repeats the points that are not ok.</summary>
    RetryFailed,

    /// <summary>Discards them.</summary>
    Overwrite,
}

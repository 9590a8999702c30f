using System.Diagnostics.CodeAnalysis;
using AcidSweep.Engine;
using AcidSweep.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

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

    /// <summary>
    /// Makes the loggers for diagnostics. The engine's have categories that start with "AcidSweep", and write mostly at
    /// the debug level; Akka.NET's has the category "Akka". They must not block or throw.
    /// </summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    /// <summary>
    /// Receives a run's progress about five times a second, and a last time when the run has finished, was cancelled or
    /// had to stop. A run makes one call at a time, on a background thread, and a call must not block. If one throws,
    /// the run goes on, and the first exception is told to <see cref="Log"/> and <see cref="LoggerFactory"/>.
    /// </summary>
    /// <remarks>
    /// <see cref="Progress{T}"/> runs its handler later, so its last call may come after the run has returned.
    /// </remarks>
    public IProgress<RunProgress>? Progress { get; init; }

    /// <summary>Runs a study, or resumes it if the folder holds part of it.</summary>
    /// <param name="study">The study. Later changes to it do not reach this run.</param>
    /// <param name="folder">Where the results go.</param>
    /// <param name="mode">What to do with results that are there already.</param>
    /// <param name="cancellationToken">Stops the run, after storing what is finished.</param>
    /// <returns>The stored results.</returns>
    /// <exception cref="InputException">The study, the folder or a setting was refused.</exception>
    /// <exception cref="ArgumentException">A <see cref="Model"/> of the study has another model's name.</exception>
    /// <exception cref="RunStoppedException">The run could not go on, and can be resumed.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled, and can be resumed.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "No argument converts to both a study and its text.")]
    public async Task<Results> RunAsync(
        Study study,
        string folder,
        RunMode mode = RunMode.Resume,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(study);
        return await RunJobAsync(loader.Prepare(study), folder, mode, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Runs the text of a study file, or resumes it if the folder holds part of it.</summary>
    /// <param name="study">The text of a study file. Its paths start from the current folder.</param>
    /// <param name="folder">Where the results go.</param>
    /// <param name="mode">What to do with results that are there already.</param>
    /// <param name="cancellationToken">Stops the run, after storing what is finished.</param>
    /// <returns>The stored results.</returns>
    /// <exception cref="InputException">The study, the folder or a setting was refused.</exception>
    /// <exception cref="RunStoppedException">The run could not go on, and can be resumed.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled, and can be resumed.</exception>
    public async Task<Results> RunAsync(
        string study,
        string folder,
        RunMode mode = RunMode.Resume,
        CancellationToken cancellationToken = default
    )
    {
        var job = loader.Parse(study, "study", Environment.CurrentDirectory);
        return await RunJobAsync(job, folder, mode, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Lends this machine to the coordinator at <see cref="NodeSettings.Join"/>.</summary>
    /// <param name="cancellationToken">Leaves the cluster, and returns.</param>
    /// <returns>
    /// A task that ends then, or with the first finished run under <see cref="NodeSettings.ExitWhenDone"/>.
    /// </returns>
    /// <exception cref="InputException">A setting was refused, or the coordinator turned this worker away.</exception>
    /// <exception cref="RunStoppedException">The port is in use, or no coordinator came in time.</exception>
    public Task WorkAsync(CancellationToken cancellationToken = default) =>
        WorkerNode.RunAsync(Node, loader.Receive, CreateServices(), cancellationToken);

    private async Task<Results> RunJobAsync(Job job, string folder, RunMode mode, CancellationToken cancellationToken)
    {
        var services = CreateServices();
        if (Progress is not null)
        {
            services = services with { Report = new ProgressRelay(Progress, services).Report };
        }

        foreach (string note in job.Plan.Notes)
        {
            services.Say(note);
        }

        var options = new ResumeOptions(
            Overwrite: mode == RunMode.Overwrite,
            RetryFailed: mode == RunMode.RetryFailed,
            Extend: mode == RunMode.Extend,
            AcceptChanges: mode == RunMode.AcceptChanges
        );
        var request = new RunRequest(job, folder, Node, options);
        await Run.ExecuteAsync(request, services, cancellationToken).ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        return Results.Open(folder);
    }

    private EngineServices CreateServices() =>
        new() { Say = message => Log?.Invoke(message), Loggers = LoggerFactory ?? NullLoggerFactory.Instance };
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

    /// <summary>Keeps them as part of a study that has more points.</summary>
    Extend,

    /// <summary>Keeps them although the model's files or version have changed, and solves the rest.</summary>
    AcceptChanges,
}

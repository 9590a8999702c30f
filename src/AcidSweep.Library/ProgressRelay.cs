using AcidSweep.Engine;
using Microsoft.Extensions.Logging;

namespace AcidSweep;

/// <summary>Passes one run's progress to the user's callback, and keeps that from stopping the run.</summary>
internal sealed partial class ProgressRelay(IProgress<RunProgress> progress, EngineServices services)
{
    private readonly ILogger logger = services.LoggerFor<Sweeper>();
    private bool hasComplained;

    public void Report(RunSnapshot snapshot)
    {
        var elapsed = TimeSpan.FromSeconds(snapshot.Session.Seconds);
        try
        {
            progress.Report(
                new RunProgress(snapshot.Done, snapshot.Total, snapshot.Failed, elapsed, snapshot.Session.Best)
            );
        }
        catch (Exception error)
        {
            ComplainOnce(error);
        }
    }

    [LoggerMessage(LogLevel.Warning, "the progress callback threw; the run goes on")]
    private static partial void LogCallbackThrew(ILogger logger, Exception error);

    /// <summary>A callback that throws is likely to do so at every report.</summary>
    private void ComplainOnce(Exception error)
    {
        if (hasComplained)
        {
            return;
        }

        hasComplained = true;
        LogCallbackThrew(logger, error);
        services.Say($"the progress callback threw {error.GetType().Name}: {error.Message}; the run goes on");
    }
}

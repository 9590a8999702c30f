using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>Every entry of the engine's log. None is written for a lease that goes out and returns as usual.</summary>
internal static partial class EngineLog
{
    [LoggerMessage("{Source}: {Text}")]
    public static partial void AkkaEvent(
        this ILogger logger,
        LogLevel level,
        Exception? cause,
        string source,
        object? text
    );

    [LoggerMessage(LogLevel.Debug, "opened {Folder} with {Done} of {Points} done")]
    public static partial void FolderOpened(this ILogger logger, string folder, long done, long points);

    [LoggerMessage(LogLevel.Debug, "{Node} joined (threads: {Threads})")]
    public static partial void NodeJoined(this ILogger logger, string node, int threads);

    [LoggerMessage(LogLevel.Debug, "{Node} is gone (vanished: {Vanished}, leases held: {Leases})")]
    public static partial void NodeGone(this ILogger logger, string node, bool vanished, int leases);

    [LoggerMessage(LogLevel.Debug, "lost lease {Lease} of [{Start}, {End}) with {Node}")]
    public static partial void LeaseLost(this ILogger logger, long lease, long start, long end, string node);

    [LoggerMessage(LogLevel.Debug, "reissued [{Start}, {End}) to {Node} (strikes: {Strikes})")]
    public static partial void SuspectReissued(this ILogger logger, long start, long end, string node, int strikes);

    [LoggerMessage(LogLevel.Debug, "copied the overdue lease of [{Start}, {End}) to {Node}")]
    public static partial void OverdueLeaseCopied(this ILogger logger, long start, long end, string node);

    [LoggerMessage(LogLevel.Debug, "the writer is behind by {Backlog} values; leasing pauses")]
    public static partial void LeasingPaused(this ILogger logger, long backlog);

    [LoggerMessage(LogLevel.Debug, "the writer has caught up; leasing goes on")]
    public static partial void LeasingResumed(this ILogger logger);

    [LoggerMessage(LogLevel.Debug, "ended with {Done} of {Points} done")]
    public static partial void RunEnded(this ILogger logger, Exception? cause, long done, long points);

    [LoggerMessage(LogLevel.Debug, "committed in {Milliseconds:f1} ms (new points: {Points})")]
    public static partial void Committed(this ILogger logger, double milliseconds, long points);

    [LoggerMessage(LogLevel.Error, "a worker thread cannot go on")]
    public static partial void WorkerThreadFailed(this ILogger logger, Exception cause);

    [LoggerMessage(LogLevel.Debug, "{Address} opened session {Session:x16}")]
    public static partial void SessionOpened(this ILogger logger, Address address, long session);

    [LoggerMessage(LogLevel.Debug, "{Address} has been silent for {Seconds:f1} s (unreachable: {Unreachable})")]
    public static partial void PeerSilent(this ILogger logger, Address address, double seconds, bool unreachable);

    [LoggerMessage(LogLevel.Debug, "this process was paused for {Seconds:f1} s; the workers' silence is forgiven")]
    public static partial void ProcessPaused(this ILogger logger, double seconds);

    [LoggerMessage(LogLevel.Debug, "greeting {Coordinator} in session {Session:x16}")]
    public static partial void Greeting(this ILogger logger, Address coordinator, long session);

    [LoggerMessage(LogLevel.Debug, "received the study '{Study}' (data files: {Files})")]
    public static partial void StudyReceived(this ILogger logger, string study, int files);

    [LoggerMessage(LogLevel.Debug, "session {Session:x16} ended as {Outcome}: {Reason}")]
    public static partial void SessionEnded(this ILogger logger, long session, SessionOutcome outcome, string reason);
}

using Akka.Actor.Setup;
using Akka.Dispatch;
using Akka.Event;
using Microsoft.Extensions.Logging;
using AkkaLevel = Akka.Event.LogLevel;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace AcidSweep.Engine;

/// <summary>Carries a logger to the <see cref="AkkaLogBridge"/>, which Akka makes from its name alone.</summary>
internal sealed class AkkaLogSetup(ILogger logger) : Setup
{
    public ILogger Logger => logger;
}

/// <summary>
/// Takes the place of Akka's logger of last resort. That one writes to standard output while a system shuts down,
/// whatever its level is set to.
/// </summary>
internal sealed class SilentAkkaLogger : MinimalLogger
{
    protected override void Log(object message) { }
}

/// <summary>The actor that passes Akka's log entries on to Microsoft.Extensions.Logging.</summary>
internal sealed class AkkaLogBridge : UntypedActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    public const string Category = "Akka";

    private readonly ILogger logger = Context.System.Settings.Setup.Get<AkkaLogSetup>().Value.Logger;

    /// <summary>
    /// The settings that make Akka publish what the logger wants. If that is nothing there are none, so that a run
    /// without a log does not pay for starting this actor.
    /// </summary>
    public static string Hocon(ILogger logger)
    {
        ReadOnlySpan<AkkaLevel> lowestFirst =
        [
            AkkaLevel.DebugLevel,
            AkkaLevel.InfoLevel,
            AkkaLevel.WarningLevel,
            AkkaLevel.ErrorLevel,
        ];
        foreach (var level in lowestFirst)
        {
            if (logger.IsEnabled(Translate(level)))
            {
                return $"""
                    akka.loglevel = {level.StringFor()}
                    akka.loggers = ["{typeof(AkkaLogBridge).FullName}, AcidSweep.Engine"]
                    akka.stdout-logger-class = "{typeof(SilentAkkaLogger).FullName}, AcidSweep.Engine"
                    """;
            }
        }

        return "";
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case InitializeLogger:
                Sender.Tell(new LoggerInitialized());
                break;
            case LogEvent entry:
                var level = Translate(entry.LogLevel());
                logger.AkkaEvent(level, entry.Cause, entry.LogSource, entry.Message);
                break;
        }
    }

    private static LogLevel Translate(AkkaLevel level) =>
        level switch
        {
            AkkaLevel.DebugLevel => LogLevel.Debug,
            AkkaLevel.InfoLevel => LogLevel.Information,
            AkkaLevel.WarningLevel => LogLevel.Warning,
            AkkaLevel.ErrorLevel => LogLevel.Error,
            _ => throw new ArgumentOutOfRangeException(nameof(level), level, "Akka has no such level."),
        };
}

using System.Text;
using AcidSweep.Engine;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Cli;

/// <summary>The log of --verbose: a line for each entry, with its time, level and source.</summary>
internal sealed class VerboseLog(MessageQueue messages, TimeProvider time) : ILoggerProvider
{
    /// <summary>Makes the loggers that write into a queue.</summary>
    public static ILoggerFactory CreateFactory(MessageQueue messages, TimeProvider time)
    {
        // Akka's debug level tells of its own insides, and would bury the rest.
        var filter = new LoggerFilterOptions { MinLevel = LogLevel.Debug };
        filter.AddFilter(AkkaLogBridge.Category, LogLevel.Information);
        return new LoggerFactory([new VerboseLog(messages, time)], filter);
    }

    public ILogger CreateLogger(string categoryName) => new Logger(categoryName, messages, time);

    public void Dispose() { }

    private sealed class Logger(string source, MessageQueue messages, TimeProvider time) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        /// <summary>The factory does the filtering.</summary>
        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            var text = new StringBuilder(formatter(state, exception));
            for (var cause = exception; cause is not null; cause = cause.InnerException)
            {
                text.Append(Invariant($" ({cause.GetType().Name}: {cause.Message})"));
            }

            // On one line, nothing that a user or a peer wrote can pass for another entry.
            string oneLine = Spelling.Printable(text.ToString().ReplaceLineEndings(" | "));

            // The time is UTC, so that the logs of several machines can be merged.
            var now = time.GetUtcNow();
            messages.Log(Invariant($"{now:yyyy-MM-dd'T'HH:mm:ss.fff}Z {NameOf(logLevel)} {source}: {oneLine}"));
        }

        private static string NameOf(LogLevel level) =>
            level == LogLevel.Information ? "info" : level.ToString().ToLowerInvariant();
    }
}

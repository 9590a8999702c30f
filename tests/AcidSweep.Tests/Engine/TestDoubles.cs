using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Tests;

/// <summary>Calls its handler at once, unlike <see cref="Progress{T}"/>.</summary>
internal sealed class DirectProgress(Action<RunProgress> handler) : IProgress<RunProgress>
{
    public void Report(RunProgress value) => handler(value);
}

/// <summary>Keeps every entry of a log, as "Level Category: text".</summary>
internal sealed class RecordingLoggers : ILoggerFactory
{
    public ConcurrentQueue<string> Entries { get; } = new();

    public ILogger CreateLogger(string categoryName) => new Logger(categoryName, Entries);

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }

    private sealed class Logger(string category, ConcurrentQueue<string> entries) : ILogger
    {
        public IDisposable BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception exception,
            Func<TState, Exception, string> formatter
        ) => entries.Enqueue($"{logLevel} {category}: {formatter(state, exception)}");
    }
}

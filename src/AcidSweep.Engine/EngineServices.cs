using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AcidSweep.Engine;

/// <summary>
/// What the engine takes from the program around it: a clock, and the places where its news goes. Those are called from
/// actors, and must not block.
/// </summary>
internal sealed record EngineServices
{
    /// <summary>Receives the messages that every user should see, such as which workers join and leave.</summary>
    public Action<string> Say { get; init; } = _ => { };

    /// <summary>Receives a run's progress several times a second, and once more when it has ended.</summary>
    public Action<RunSnapshot> Report { get; init; } = _ => { };

    /// <summary>Makes the loggers for the engine's diagnostics, and for Akka's.</summary>
    public ILoggerFactory Loggers { get; init; } = NullLoggerFactory.Instance;

    /// <summary>What durations are measured and delays are timed with. Actors' ticks come from Akka instead.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Says who interrupted a run, for its log.</summary>
    public Func<string> CauseOfInterrupt { get; init; } = () => "it was cancelled";

    /// <summary>Is told when finished rows begin and cease to depend on this process staying alive.</summary>
    public Action<bool> HoldsRows { get; init; } = _ => { };

    public ILogger LoggerFor<T>() => Loggers.CreateLogger(typeof(T).FullName!);
}

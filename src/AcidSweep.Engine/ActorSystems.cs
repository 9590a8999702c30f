using Akka.Configuration;

namespace AcidSweep.Engine;

/// <summary>The settings that every actor system here has.</summary>
internal static class ActorSystems
{
    public const string Name = "acidsweep";
    public const string WriterDispatcher = "writer-dispatcher";

    // Akka logs to standard output, which belongs to results; and the program handles signals and shutdown itself.
    public const string Common = $$"""
        akka {
          loglevel = OFF
          stdout-loglevel = OFF
          loggers = []
          log-dead-letters = off
          coordinated-shutdown { run-by-clr-shutdown-hook = off, run-by-actor-system-terminate = off }
        }
        {{WriterDispatcher}} { type = PinnedDispatcher }
        """;

    /// <summary>A system that opens no port.</summary>
    public static ActorSystem Local() => ActorSystem.Create(Name, ConfigurationFactory.ParseString(Common));
}

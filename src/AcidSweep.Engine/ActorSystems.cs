using Akka.Actor.Setup;
using Akka.Configuration;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>The settings that every actor system here has.</summary>
internal static class ActorSystems
{
    public const string Name = "acidsweep";

    /// <summary>Gives the writer a thread of its own, since it blocks on the disk.</summary>
    public const string WriterDispatcher = "writer-dispatcher";

    /// <summary>
    /// Akka's own loggers are off, since they write to standard output, which belongs to results. So is its coordinated
    /// shutdown, since the program handles signals and the order of stopping itself.
    /// </summary>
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

    /// <summary>Starts a system that opens no port.</summary>
    public static ActorSystem Local(ILoggerFactory loggers)
    {
        // Given a setup, Akka also looks for an App.config, which costs a short run a few percent of its time.
        bool needsSetup = loggers.CreateLogger(AkkaLogBridge.Category).IsEnabled(LogLevel.Error);
        if (needsSetup)
        {
            return ActorSystem.Create(Name, Setup(hocon: "", loggers));
        }

        return ActorSystem.Create(Name, ConfigurationFactory.ParseString(Common));
    }

    /// <summary>The common settings, with further ones in HOCON, and Akka's log sent to the loggers.</summary>
    public static ActorSystemSetup Setup(string hocon, ILoggerFactory loggers)
    {
        var logger = loggers.CreateLogger(AkkaLogBridge.Category);

        // Where HOCON has a key twice, the later value counts.
        var config = ConfigurationFactory.ParseString($"{Common}\n{AkkaLogBridge.Hocon(logger)}\n{hocon}");
        return ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config), new AkkaLogSetup(logger));
    }
}

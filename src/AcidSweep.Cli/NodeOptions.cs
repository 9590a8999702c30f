using AcidSweep.Engine;
using Microsoft.Extensions.Logging.Abstractions;

namespace AcidSweep.Cli;

/// <summary>The flags of a command that makes this machine a node: its settings, and --verbose.</summary>
internal sealed class NodeOptions
{
    private readonly Option<string> settingsFile = new("--settings")
    {
        Description = "A JSON file of node settings",
        HelpName = "FILE",
    };

    private readonly Option<bool> verbose = new("--verbose")
    {
        Description = "Also log joins, lost leases, commits and Akka's messages to standard error",
    };

    /// <summary>Each is named after a property of <see cref="NodeSettings"/>, and is a switch or takes text.</summary>
    private readonly Option[] settingFlags;

    /// <summary>Adds the flags to a command, after any settings that only this command has.</summary>
    public NodeOptions(Command command, params Option[] ownSettingFlags)
    {
        settingFlags = [.. ownSettingFlags, .. CommonSettingFlags()];
        foreach (var flag in settingFlags)
        {
            command.Add(flag);
        }

        command.Add(settingsFile);
        command.Add(verbose);
    }

    /// <summary>The engine's services, with its messages and, under --verbose, its log going into a queue.</summary>
    public EngineServices CreateServices(ParseResult parsed, MessageQueue messages, TimeProvider time)
    {
        var loggers = parsed.GetValue(verbose) ? VerboseLog.CreateFactory(messages, time) : NullLoggerFactory.Instance;
        return new()
        {
            Say = messages.Say,
            Loggers = loggers,
            Time = time,
        };
    }

    /// <exception cref="InputException">A setting is unknown or of the wrong type.</exception>
    public NodeSettings Read(ParseResult parsed)
    {
        Dictionary<string, string?> given = [];
        foreach (var flag in settingFlags.Where(flag => parsed.GetResult(flag) is { Implicit: false }))
        {
            given[flag.Name] = TextOf(flag, parsed);
        }

        return NodeSettingsReader.Read(parsed.GetValue(settingsFile), given);
    }

    private static string? TextOf(Option flag, ParseResult parsed) =>
        flag is Option<bool> toggle ? parsed.GetValue(toggle).ToString() : parsed.GetValue((Option<string>)flag);

    /// <summary>Numbers are taken as text, so that a wrong one gets the same message from any source.</summary>
    private static Option[] CommonSettingFlags() =>
        [
            new Option<string>("--workers")
            {
                Description = "The number of workers on this machine (default: every core)",
                HelpName = "N",
            },
            new Option<string>("--listen")
            {
                Description = "The address to listen on for the cluster",
                HelpName = "HOST:PORT",
            },
            new Option<string>("--advertise")
            {
                Description = "The address by which others reach this node, behind NAT or in a container",
                HelpName = "HOST:PORT",
            },
            new Option<string>("--certs")
            {
                Description = "A folder made by 'acidsweep certs'; turns on mutual TLS",
                HelpName = "DIR",
            },
            new Option<bool>("--insecure") { Description = "Listen beyond loopback without TLS" },
        ];
}

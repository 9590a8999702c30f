using Microsoft.Extensions.Configuration;

namespace AcidSweep.Cli;

/// <summary>The flags for a node's settings, which override ACIDSWEEP_* variables, which override the file of --settings.</summary>
internal sealed class NodeOptions
{
    private const string Prefix = "ACIDSWEEP_";
    private readonly Option<string> file = new("--settings")
    {
        Description = "A JSON file of node settings",
        HelpName = "FILE",
    };
    private readonly List<Option> flags =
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

    public NodeOptions(Command command, params Option[] more)
    {
        flags.InsertRange(0, more);
        flags.ForEach(command.Add);
        command.Add(file);
    }

    public NodeSettings Read(ParseResult parsed)
    {
        // AllowCommands, ALLOW_COMMANDS and --allow-commands are one key.
        string[] known = [.. typeof(NodeSettings).GetProperties().Select(property => property.Name)];
        var layers = new ConfigurationBuilder();
        if (parsed.GetValue(file) is { } path)
        {
            layers.AddInMemoryCollection(ReadFile(path, known));
        }

        var settings = layers
            .AddInMemoryCollection(
                new ConfigurationBuilder()
                    .AddEnvironmentVariables(Prefix)
                    .Build()
                    .AsEnumerable()
                    .DistinctBy(pair => Key(pair.Key))
                    .Select(pair => Entry(pair.Key, pair.Value))
            )
            .AddInMemoryCollection(
                flags
                    .Where(flag => parsed.GetResult(flag) is { Implicit: false })
                    .Select(flag =>
                        Entry(
                            flag.Name,
                            flag is Option<bool> on
                                ? parsed.GetValue(on).ToString()
                                : parsed.GetValue((Option<string>)flag)
                        )
                    )
            )
            .Build();
        try
        {
            return settings.Get<NodeSettings>() ?? new();
        }
        catch (InvalidOperationException error)
        {
            string name = Array.Find(known, name =>
                error.Message.Contains($"'{name}'", StringComparison.OrdinalIgnoreCase)
            ) ?? "";
            string wanted =
                typeof(NodeSettings).GetProperty(name)?.PropertyType == typeof(bool) ? "true or false"
                : name == nameof(NodeSettings.Workers) ? "a whole number"
                : "a number";
            throw new InputException(
                $"the setting {name} (from a flag, an {Prefix}* variable or --settings) must be {wanted}, not '{settings[name]}'"
            );
        }
    }

    private static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static KeyValuePair<string, string?> Entry(string name, string? value) =>
        new(
            Key(name),
            Key(name) is "INSECURE" or "ALLOWCOMMANDS" or "EXITWHENDONE"
                    ? value switch
                    {
                        "1" => "true",
                        "0" => "false",
                        _ => value,
                    }
                : value == "" ? null
                : value
        );

    private static List<KeyValuePair<string, string?>> ReadFile(string path, string[] known)
    {
        // The study reader names the line of a mistake, which the configuration library cannot.
        var root = Formats.StudyJson.Parse(Formats.UserFile.Read(path, path, Limits.StudyBytes));
        if (root.Members.FirstOrDefault(member => !known.Select(Key).Contains(Key(member.Key))) is { } stray)
        {
            throw stray.Error(Spelling.Unknown("setting", stray.Key, known));
        }

        using var json = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(Formats.StudyJson.Write(root)));
        return
            root.Members.FirstOrDefault(member =>
                member.Children.Count > 0 || root.Members.Count(other => Key(other.Key) == Key(member.Key)) > 1
            )
                is { } odd
            ? throw odd.Error($"the setting '{odd.Key}' must be given once, as one value")
            :
            [
                .. new ConfigurationBuilder()
                    .AddJsonStream(json)
                    .Build()
                    .AsEnumerable()
                    .Select(pair =>
                        Entry(
                            pair.Key,
                            Key(pair.Key) == "CERTS" && pair.Value is not null
                                ? Path.Combine(Path.GetDirectoryName(path) ?? "", pair.Value)
                                : pair.Value
                        )
                    ),
            ];
    }
}

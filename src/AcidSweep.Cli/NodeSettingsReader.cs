using System.Reflection;
using System.Text;
using AcidSweep.Formats;
using Microsoft.Extensions.Configuration;
using Setting = System.Collections.Generic.KeyValuePair<string, string?>;

namespace AcidSweep.Cli;

/// <summary>Reads a node's settings. Flags override ACIDSWEEP_* variables, which override a settings file.</summary>
internal static class NodeSettingsReader
{
    private const string VariablePrefix = "ACIDSWEEP_";

    private static readonly PropertyInfo[] Properties = typeof(NodeSettings).GetProperties();

    /// <summary>Merges the three sources.</summary>
    /// <param name="file">The path of the settings file, if there is one.</param>
    /// <param name="flags">The flags that were given, with their values.</param>
    /// <exception cref="InputException">A setting is unknown or of the wrong type.</exception>
    public static NodeSettings Read(string? file, IEnumerable<Setting> flags)
    {
        var layers = new ConfigurationBuilder();
        if (file is not null)
        {
            layers.AddInMemoryCollection(FromFile(file).Select(Normalize));
        }

        layers.AddInMemoryCollection(FromVariables().Select(Normalize));
        layers.AddInMemoryCollection(flags.Select(Normalize));
        var merged = layers.Build();
        try
        {
            return merged.Get<NodeSettings>() ?? new();
        }
        catch (InvalidOperationException error)
        {
            throw WrongType(error, merged);
        }
    }

    /// <summary>AllowCommands, ALLOW_COMMANDS and --allow-commands are one key.</summary>
    private static string KeyOf(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static PropertyInfo? PropertyNamed(string name)
    {
        string key = KeyOf(name);
        return Array.Find(Properties, property => property.Name.Equals(key, StringComparison.OrdinalIgnoreCase));
    }

    private static bool IsSwitch(PropertyInfo? property) => property?.PropertyType == typeof(bool);

    /// <summary>A switch may be 1 or 0, as is usual for variables. Any other setting is unset by empty text.</summary>
    private static Setting Normalize(Setting setting)
    {
        bool isSwitch = IsSwitch(PropertyNamed(setting.Key));
        string? value = setting.Value switch
        {
            "1" when isSwitch => "true",
            "0" when isSwitch => "false",
            "" when !isSwitch => null,
            _ => setting.Value,
        };
        return new(KeyOf(setting.Key), value);
    }

    private static IEnumerable<Setting> FromVariables()
    {
        var variables = new ConfigurationBuilder().AddEnvironmentVariables(VariablePrefix).Build();
        return variables.AsEnumerable().DistinctBy(variable => KeyOf(variable.Key));
    }

    private static IEnumerable<Setting> FromFile(string path)
    {
        // The study reader names the line of a mistake, which the configuration library cannot.
        var root = StudyJson.Parse(UserFile.Read(path, path, Limits.StudyBytes));
        RequireKnownSettings(root);
        RequireSingleValues(root);

        using var json = new MemoryStream(Encoding.UTF8.GetBytes(StudyJson.Write(root)));
        var settings = new ConfigurationBuilder().AddJsonStream(json).Build();
        return settings.AsEnumerable().Select(setting => ResolvePath(setting, path));
    }

    private static void RequireKnownSettings(StudyNode root)
    {
        var unknown = root.Members.FirstOrDefault(member => PropertyNamed(member.Key) is null);
        if (unknown is not null)
        {
            throw unknown.Error(Spelling.Unknown("setting", unknown.Key, Properties.Select(known => known.Name)));
        }
    }

    private static void RequireSingleValues(StudyNode root)
    {
        foreach (var member in root.Members)
        {
            bool isRepeated = root.Members.Count(other => KeyOf(other.Key) == KeyOf(member.Key)) > 1;
            if (isRepeated || member.Children.Count > 0)
            {
                throw member.Error($"the setting '{member.Key}' must be given once, as one value");
            }
        }
    }

    /// <summary>A path in a settings file starts from that file's folder.</summary>
    private static Setting ResolvePath(Setting setting, string file)
    {
        bool isPath = PropertyNamed(setting.Key)?.Name == nameof(NodeSettings.Certs);
        if (!isPath || setting.Value is null)
        {
            return setting;
        }

        return new(setting.Key, Path.Combine(Path.GetDirectoryName(file) ?? "", setting.Value));
    }

    /// <summary>The binder tells which setting it could not convert only in its message.</summary>
    private static InputException WrongType(InvalidOperationException error, IConfiguration merged)
    {
        var property = Array.Find(Properties, IsQuoted);
        string name = property?.Name ?? "";
        return new(
            $"the setting {name} (from a flag, an {VariablePrefix}* variable or --settings) "
                + $"must be {DescribeType(property)}, not '{merged[name]}'"
        );

        bool IsQuoted(PropertyInfo known) =>
            error.Message.Contains($"'{known.Name}'", StringComparison.OrdinalIgnoreCase);
    }

    private static string DescribeType(PropertyInfo? property)
    {
        if (IsSwitch(property))
        {
            return "true or false";
        }

        return property?.PropertyType == typeof(int?) ? "a whole number" : "a number";
    }
}

using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>A recording: the name of its file, a list of names, or <see cref="RecordingKeys"/>.</summary>
internal sealed class RecordingFormat(KeyAttribute rules, Catalog catalog) : ValueFormat
{
    private const string FileKey = "file";

    private readonly ObjectFormat keysFormat = new(typeof(RecordingKeys), catalog);
    private readonly ListFormat namesFormat = new(typeof(string), rules, catalog);

    public override object Read(StudyNode node, StudySource source)
    {
        bool hasKeys = node.Kind == JsonValueKind.Object;
        var keys = hasKeys
            ? (RecordingKeys)keysFormat.Read(node, source)
            : new() { Files = (string[])namesFormat.Read(node, source) };
        keys.Check(node);
        var names = hasKeys ? node[FileKey]! : node;
        bool isList = names.Kind == JsonValueKind.Array;
        if (keys.Files.GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw names.Error($"the file '{repeated.Key}' is listed twice");
        }

        UserFile[] files = Mistakes.Each(isList ? names.Children : [names], source.File);
        return new RecordingReader(keys, node, source.Notes.Add).Read(files, isList);
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        var recording = (Recording)value;
        string name = Invariant($"recording-{files.Count + 1}");
        var lines = recording.Labels is null ? recording.Trials[0].Select(LineOf) : TableOf(recording.Trials);
        files[name] = Encoding.UTF8.GetBytes(string.Concat(lines));
        JsonObject keys = new() { [FileKey] = name };
        if (recording.Labels is not null)
        {
            keys["trial"] = "trial";
        }

        if (recording.Window is var (start, end))
        {
            keys["window"] = new JsonArray(start, end);
        }

        return keys.Count > 1 ? keys : name;
    }

    public override JsonObject Schema() =>
        new() { ["anyOf"] = new JsonArray(namesFormat.Schema(), keysFormat.Schema()) };

    /// <summary>
    /// Seventeen digits read back exactly, and with an exponent no point can be taken for a thousands separator.
    /// </summary>
    private static string LineOf(double time) => Invariant($"{time:e16}\n");

    /// <summary>A trial without times has one row without one.</summary>
    private static IEnumerable<string> TableOf(double[][] trials) =>
        trials
            .SelectMany(
                (times, trial) => times.Select(LineOf).DefaultIfEmpty("\n").Select(line => Invariant($"{trial},{line}"))
            )
            .Prepend("trial,time\n");
}

/// <summary>
/// A number, a text or a flag that stands for a cell of a data file. It keeps its place and its digits.
/// </summary>
internal sealed class CellFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source) =>
        node.Kind is JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.Null
            ? throw node.Expected("a number or text")
            : node;

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        JsonNode.Parse(StudyJson.Write((StudyNode)value))!;

    public override JsonObject Schema() => new() { ["type"] = ArrayOf("number", "string", "boolean") };
}

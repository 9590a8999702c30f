using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace AcidSweep.Storage;

[JsonConverter(typeof(LowerCaseEvents))]
internal enum EventKind
{
    Start,
    Join,

    /// <summary>A node is gone, with or without a word.</summary>
    Loss,

    /// <summary>Points go out again.</summary>
    Retry,

    /// <summary>A node was turned away, or gets no more work.</summary>
    Exclusion,

    /// <summary>Anything else that the user was told.</summary>
    Note,
    Stop,
}

/// <summary>One line of log.jsonl.</summary>
/// <param name="Time">When it happened.</param>
/// <param name="Event">What happened.</param>
/// <param name="Node">Where. For the run as a whole it is the coordinator's machine.</param>
/// <param name="Cause">Why, in the user's words.</param>
/// <param name="FirstIndex">For a retry: the first of its points.</param>
/// <param name="Points">For a retry: how many there are.</param>
internal sealed record RunEvent(
    DateTimeOffset Time,
    EventKind Event,
    string Node,
    string Cause,
    long? FirstIndex = null,
    long? Points = null
);

/// <summary>
/// A folder's log.jsonl, which says what happened to its run in all sessions. No result depends on it.
/// </summary>
internal sealed class RunLog : IDisposable
{
    public const string FileName = "log.jsonl";

    /// <summary>What is known of a session that has no stop in the log.</summary>
    public const string EndedWithoutWord =
        "the coordinator ended without a word: it was killed, or its machine went down";

    private readonly BlockingFile file;
    private bool isSynced = true;

    /// <summary>Opens it for appending, after its last whole line.</summary>
    public RunLog(string folder)
    {
        string path = Path.Combine(folder, FileName);
        int wholeLength = (BlockingFile.ReadIfThere(path) ?? []).AsSpan().LastIndexOf((byte)'\n') + 1;
        file = new(path, FileMode.OpenOrCreate, FileAccess.Write);
        file.SetLength(wholeLength);
        file.Position = wholeLength;
    }

    /// <summary>The entries so far. A line that cannot be read, as after a crash, is left out.</summary>
    public static List<RunEvent> Read(string folder)
    {
        string text = Encoding.UTF8.GetString(BlockingFile.ReadIfThere(Path.Combine(folder, FileName)) ?? []);
        return [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(Parse).OfType<RunEvent>()];
    }

    public void Append(RunEvent entry)
    {
        file.WriteUnbuffered([.. JsonSerializer.SerializeToUtf8Bytes(entry, LineJson.Default.RunEvent), (byte)'\n']);
        isSynced = false;
    }

    public void Sync()
    {
        if (!isSynced)
        {
            DiskSync.File(file);
            isSynced = true;
        }
    }

    public void Dispose() => file.Dispose();

    private static RunEvent? Parse(string line)
    {
        try
        {
            return JsonSerializer.Deserialize(line, LineJson.Default.RunEvent);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

internal sealed class LowerCaseEvents() : JsonStringEnumConverter<EventKind>(JsonNamingPolicy.SnakeCaseLower);

/// <summary>The records that are written as one line each.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectRequiredConstructorParameters = true,
    RespectNullableAnnotations = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(RunEvent))]
[JsonSerializable(typeof(Owner))]
internal sealed partial class LineJson : JsonSerializerContext;

using System.Text.Json;
using System.Text.Json.Serialization;

namespace AcidSweep.Storage;

/// <summary>The content of run.json. It says what is being computed; only the Parquet files say what is done.</summary>
/// <param name="FormatVersion">The layout of the folder.</param>
/// <param name="ProgramVersion">The release that started the run.</param>
/// <param name="Fingerprint">A hash of the study's meaning.</param>
/// <param name="DataFiles">The SHA-256 of each file that the study names.</param>
/// <param name="Study">The study, with overrides applied.</param>
/// <param name="Shape">Its size and tables.</param>
/// <param name="Sessions">Each time that the run was started or resumed.</param>
internal sealed record Manifest(
    int FormatVersion,
    string ProgramVersion,
    string Fingerprint,
    Dictionary<string, string> DataFiles,
    JsonElement Study,
    StudyShape Shape,
    IReadOnlyList<Session> Sessions
)
{
    public const int CurrentFormat = 1;
    public const string FileName = "run.json";

    public static Manifest Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllBytes(path));
            return document.RootElement.GetProperty("format_version").GetInt32() is not CurrentFormat and var format
                ? throw new InputException(
                    $"{path}: the results have format version {format}, and this program reads version {CurrentFormat}; use a newer AcidSweep"
                )
                : document.Deserialize(ManifestJson.Default.Manifest)!;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{folder}: not a result folder: there is no {FileName}");
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or IOException
                        or UnauthorizedAccessException
            )
        {
            throw new InputException($"{path}: cannot be read as the record of a run: {error.Message}");
        }
    }

    public void Write(string folder)
    {
        using var file = new AtomicFile(Path.Combine(folder, FileName));
        JsonSerializer.Serialize(file, this, ManifestJson.Default.Manifest);
        file.Publish();
    }
}

/// <summary>One start of the program on a run.</summary>
internal sealed record Session(
    DateTimeOffset Started,
    double Seconds,
    long Points,
    string ProgramVersion,
    IReadOnlyList<NodeRecord> Nodes
);

/// <summary>What one machine did in a session. The rate is over the time that it was there.</summary>
internal sealed record NodeRecord(string Name, int Workers, long Points, double PointsPerSecond, bool Connected);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    UseStringEnumConverter = true,
    RespectRequiredConstructorParameters = true,
    RespectNullableAnnotations = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;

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
/// <param name="Model">What the model is now made of. Release 0.1.0 did not record it.</param>
/// <param name="Epoch">
/// Changes when rows are dropped or renumbered, or the model changes. That voids what workers hold.
/// </param>
/// <param name="KeepsFiles">Whether the folders files/INDEX are the run's own.</param>
internal sealed record Manifest(
    int FormatVersion,
    string ProgramVersion,
    string Fingerprint,
    Dictionary<string, string> DataFiles,
    JsonElement Study,
    StudyShape Shape,
    IReadOnlyList<Session> Sessions,
    ModelIdentity? Model = null,
    Guid? Epoch = null,
    bool KeepsFiles = false
)
{
    public const int CurrentFormat = 1;
    public const string FileName = "run.json";

    /// <summary>The record that a study starts with.</summary>
    public static Manifest Of(Job job) =>
        new(
            CurrentFormat,
            Product.Version,
            job.Source.Fingerprint,
            job.Source.FileHashes(),
            JsonElement.Parse(job.Source.Json),
            job.Shape,
            Sessions: [],
            job.Identity,
            Guid.NewGuid(),
            job.Plan.KeepsFiles
        );

    public static bool ExistsIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <exception cref="InputException">The file is missing, damaged, or of another format.</exception>
    public static Manifest Read(string folder)
    {
        string path = FolderSwap.CurrentPath(folder, FileName);
        try
        {
            using var document = JsonDocument.Parse(BlockingFile.ReadAll(path));
            RequireCurrentFormat(document.RootElement, path);
            var manifest = document.Deserialize(ManifestJson.Default.Manifest)!;
            return manifest with { Shape = RoleInference.Complete(manifest.Shape, manifest.Study) };
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{folder}: not a result folder: there is no {FileName}");
        }
        catch (Exception error) when (IsMalformed(error) || error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: cannot be read as the record of a run: {error.Message}");
        }
    }

    public void Write(string folder, Action? mayPublish = null)
    {
        using var file = new AtomicFile(Path.Combine(folder, FileName));
        JsonSerializer.Serialize(file, this, ManifestJson.Default.Manifest);
        file.Publish(mayPublish);
    }

    /// <summary>The version is read by itself, since the rest of another format would only look damaged.</summary>
    private static void RequireCurrentFormat(JsonElement root, string path)
    {
        int format = root.GetProperty("format_version").GetInt32();
        if (format != CurrentFormat)
        {
            throw new InputException(
                $"{path}: the results have format version {format}, and this program reads version {CurrentFormat}; "
                    + "use a newer AcidSweep"
            );
        }
    }

    /// <summary>
    /// What is thrown for bad syntax, a missing key, a wrong type, a bad number, and a shape that lacks its columns.
    /// </summary>
    private static bool IsMalformed(Exception error) =>
        error
            is JsonException
                or KeyNotFoundException
                or InvalidOperationException
                or FormatException
                or ArgumentOutOfRangeException;
}

/// <summary>One start of the program on a run.</summary>
/// <param name="Started">When it began.</param>
/// <param name="Seconds">How long it has lasted.</param>
/// <param name="Points">The points that it solved.</param>
/// <param name="ProgramVersion">The release that ran it.</param>
/// <param name="Nodes">Every machine that took part, in the order in which they joined.</param>
/// <param name="Build">The build that ran it. Release 0.1.0 recorded neither this nor what follows.</param>
/// <param name="Model">What the model was made of.</param>
/// <param name="FirstPart">Its rows are in the parts from this number up to the next session's.</param>
/// <param name="Evaluations">The evaluations of searches that came in.</param>
/// <param name="Best">The best objective that any search of the run has seen, in this session or before.</param>
internal sealed record Session(
    DateTimeOffset Started,
    double Seconds,
    long Points,
    string ProgramVersion,
    IReadOnlyList<NodeRecord> Nodes,
    string? Build = null,
    ModelIdentity? Model = null,
    int? FirstPart = null,
    long Evaluations = 0,
    double? Best = null
);

/// <summary>What one machine did in a session. The rate is over the time that it was there.</summary>
internal sealed record NodeRecord(
    string Name,
    int Workers,
    long Points,
    double PointsPerSecond,
    bool Connected,
    bool Remote = false,
    long NotOk = 0,
    bool Excluded = false,
    long Evaluations = 0
);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    UseStringEnumConverter = true,
    RespectRequiredConstructorParameters = true,
    RespectNullableAnnotations = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;

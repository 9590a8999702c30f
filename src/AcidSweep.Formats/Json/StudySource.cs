using System.Security.Cryptography;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>A study's text with the data files that it names: all that another machine needs to solve it.</summary>
internal sealed class StudySource(StudyNode root, string name, string folder, Dictionary<string, byte[]>? sent = null)
    : IStudyDocument
{
    private readonly Dictionary<string, byte[]> files = sent ?? [];

    public StudyNode Root => root;

    /// <summary>The study file's name, without folder or extension.</summary>
    public string Name => name;

    /// <summary>The full path that its relative paths start from.</summary>
    public string Folder => folder;

    public IReadOnlyDictionary<string, byte[]> Files => files;

    public string Json => StudyJson.Write(root, canonical: false);

    /// <summary>A hash of what the study means, apart from its data files.</summary>
    public string Fingerprint => Hash(Encoding.UTF8.GetBytes(StudyJson.Write(root, canonical: true)));

    public static StudySource Load(string path, params IEnumerable<string> overrides)
    {
        var root = StudyJson.Parse(UserFile.Read(path, path, Limits.StudyBytes));
        foreach (string assignment in overrides)
        {
            StudyJson.Set(root, assignment);
        }

        return new(root, Path.GetFileNameWithoutExtension(path), Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    public static StudySource Parse(string json, string name, string folder, Dictionary<string, byte[]>? sent = null) =>
        new(StudyJson.Parse(new UserFile(name, Encoding.UTF8.GetBytes(json))), name, folder, sent);

    public Dictionary<string, string> FileHashes() => files.ToDictionary(file => file.Key, file => Hash(file.Value));

    /// <summary>The file that a key names. A study that was sent here never reads this machine's disk.</summary>
    public UserFile File(StudyNode path)
    {
        try
        {
            return new(
                path.Text,
                files.TryGetValue(path.Text, out var bytes) ? bytes
                    : sent is null
                        ? files[path.Text] = UserFile
                            .Read(Path.Combine(folder, path.Text), path.Text, Limits.DataBytes)
                            .Bytes
                    : throw new InputException($"{path.Text}: was not sent with the study")
            );
        }
        catch (InputException error) when (path.Kind == System.Text.Json.JsonValueKind.String)
        {
            throw path.Error($"{error.Message} (paths start from the study file's folder)");
        }
    }

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));
}

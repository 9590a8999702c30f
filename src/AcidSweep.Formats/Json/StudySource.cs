using System.Security.Cryptography;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>A study's text with the data files that it names: all that another machine needs to solve it.</summary>
/// <param name="root">The study.</param>
/// <param name="name">Its file's name, without folder or extension.</param>
/// <param name="folder">The full path that its relative paths start from.</param>
/// <param name="sent">Its data files, if it was sent here with them. Then it never reads this machine's disk.</param>
internal sealed class StudySource(StudyNode root, string name, string folder, Dictionary<string, byte[]>? sent = null)
    : IStudyDocument
{
    private readonly Dictionary<string, byte[]> files = sent ?? [];

    public StudyNode Root => root;

    public string Name => name;

    public string Folder { get; } = folder;

    public IReadOnlyDictionary<string, byte[]> Files => files;

    public string Json => StudyJson.Write(root);

    public string Fingerprint => Hash(Encoding.UTF8.GetBytes(StudyJson.Write(CanonicalForm.Of(root))));

    public string? PointsFile => StudyComparison.PointsFile(root);

    /// <summary>What was wrong with it, but could be read past.</summary>
    public Mistakes Mistakes { get; } = new();

    /// <summary>What the user should hear of how it and its files were read.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Where the study lies on the machine that it came from.</summary>
    public string HomeFolder { get; init; } = folder;

    /// <summary>Reads a study file, and applies overrides of the form a.b=value.</summary>
    public static StudySource Load(string path, params IEnumerable<string> overrides)
    {
        var file = UserFile.Read(path, path, Limits.StudyBytes);
        var root = StudyJson.Parse(file);
        var source = new StudySource(
            root,
            Path.GetFileNameWithoutExtension(path),
            Path.GetDirectoryName(Path.GetFullPath(path))!
        );
        if (file.IsTakenAsWestern)
        {
            WesternText.Check(TextsIn(root), remedy: "save it as UTF-8", source.Notes.Add);
        }

        foreach (string assignment in overrides)
        {
            StudyJson.Set(root, assignment);
        }

        return source;
    }

    public static StudySource Parse(string json, string name, string folder, Dictionary<string, byte[]>? sent = null) =>
        new(ParseText(json, name), name, folder, sent);

    /// <summary>A study that was sent here, whose programs run in a folder of this machine.</summary>
    public static StudySource Receive(SentStudy study, string folder) =>
        new(ParseText(study.Json, study.Name), study.Name, folder, study.DataFiles) { HomeFolder = study.Folder };

    public StudyRelation RelationTo(string otherJson) => StudyComparison.Compare(root, ParseText(otherJson, name));

    public Dictionary<string, string> FileHashes() => files.ToDictionary(file => file.Key, file => Hash(file.Value));

    /// <summary>What its study is planned with, so that refusals name its lines.</summary>
    public StudyContext ContextIn(Catalog catalog) =>
        new(catalog, new NodePlace(root), name, Folder, TimeProvider.System)
        {
            HomeFolder = HomeFolder,
            Mistakes = Mistakes,
        };

    /// <summary>The file that a key names. It is read once, and kept to be hashed and sent.</summary>
    public UserFile File(StudyNode node)
    {
        string path = node.Text;
        if (files.TryGetValue(path, out var bytes))
        {
            return new(path, bytes);
        }

        if (sent is not null)
        {
            throw node.Error($"{path}: was not sent with the study");
        }

        try
        {
            var file = UserFile.Read(Path.Combine(Folder, path), path, Limits.DataBytes);
            files[path] = file.Bytes;
            return file;
        }
        catch (InputException error)
        {
            throw node.Error($"{error.Message} (paths start from the study file's folder)");
        }
    }

    private static IEnumerable<(string? Text, string Place)> TextsIn(StudyNode node) =>
        node.Children.SelectMany(TextsIn).Prepend((node.Literal, node.Place)).Prepend((node.Key, node.Place));

    private static StudyNode ParseText(string json, string name) =>
        StudyJson.Parse(new UserFile(name, Encoding.UTF8.GetBytes(json)));

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));
}

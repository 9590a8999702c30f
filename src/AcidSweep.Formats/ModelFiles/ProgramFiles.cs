using Microsoft.Extensions.FileSystemGlobbing;

namespace AcidSweep.Formats;

/// <summary>The files of a program: those that its study lists, and those that its command names.</summary>
internal sealed class ProgramFiles
{
    public const string KeyDescription =
        "The files that it needs besides those in 'run': paths, folders, or patterns with * and **.";

    /// <summary>
    /// What tools write beside a model, and no pattern means. A result folder is known by its record.
    /// </summary>
    private static readonly string[] ToolFolders = ["__pycache__", ".git"];
    private const string ResultRecord = "run.json";

    private readonly List<FileOnDisk> files = [];
    private readonly string? script;

    /// <summary>Finds and reads them.</summary>
    /// <param name="command">The program and its arguments.</param>
    /// <param name="patterns">The study's "files".</param>
    /// <param name="folder">The study's folder.</param>
    /// <param name="place">The model's place in the study.</param>
    /// <exception cref="InputException">A pattern finds nothing or too much, or a file cannot be read.</exception>
    public ProgramFiles(IReadOnlyList<string> command, IReadOnlyList<string> patterns, string folder, Place place)
    {
        try
        {
            var matches = Mistakes.Each(patterns.Index(), pattern =>
                Match(pattern.Item, folder, place["files"][pattern.Index])
            );
            string[] listed = [.. matches.SelectMany(names => names).Distinct().Order(StringComparer.Ordinal)];
            string[] named = [.. command.Select(word => FileNamedBy(word, folder)).OfType<string>()];
            script = named.FirstOrDefault();
            Read(listed, named.Except(listed), folder, place["files"]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw place.Error($"a file of the program cannot be read: {error.Message}");
        }
    }

    public IEnumerable<ModelFile> All => files.Select(file => file.Described);

    /// <summary>The first file that a command names is the program itself, which is never its own log.</summary>
    public IEnumerable<FileChange> Changes(IReadOnlySet<string> names) =>
        from file in files
        where names.Contains(file.Described.Name)
        let change = file.Change()
        where change is not null
        select change with
        {
            IsArgument = change.IsArgument && change.Name != script,
        };

    private static string? FileNamedBy(string word, string folder) =>
        FolderPath.NameWithin(folder, word) is { } name && File.Exists(Path.Combine(folder, name)) ? name : null;

    private static string[] Match(string pattern, string folder, Place place)
    {
        string inside = FolderPath.RequireWithin(folder, pattern, place, "the study's");
        if (File.Exists(Path.Combine(folder, inside)))
        {
            return [inside];
        }

        bool isFolder = Directory.Exists(Path.Combine(folder, inside));
        var matcher = new Matcher(StringComparison.Ordinal).AddInclude(isFolder ? $"{inside}/**" : inside);
        var found = matcher.GetResultsInFullPath(folder).Select(path => FolderPath.NameWithin(folder, path));
        string[] names = [.. found.OfType<string>().Where(name => !IsWrittenByTool(name, folder))];
        return names.Length > 0
            ? names
            : throw place.Error($"no file matches '{pattern}' (paths start from the study file's folder)");
    }

    private static bool IsWrittenByTool(string name, string folder)
    {
        for (
            string? above = Path.GetDirectoryName(name);
            above is { Length: > 0 };
            above = Path.GetDirectoryName(above)
        )
        {
            bool holdsResults =
                File.Exists(Path.Combine(folder, above, ResultRecord))
                && Directory.Exists(Path.Combine(folder, above, TableSchema.Main));
            bool holdsPoint = File.Exists(Path.Combine(folder, above, PointFolder.OutputCopyName));
            if (holdsResults || holdsPoint || ToolFolders.Contains(Path.GetFileName(above)))
            {
                return true;
            }
        }

        return false;
    }

    private void Read(string[] listed, IEnumerable<string> named, string folder, Place place)
    {
        if (listed.Length > Limits.ModelFiles)
        {
            throw place.Error(Invariant($"{listed.Length:n0} files are more than the limit of {Limits.ModelFiles:n0}"));
        }

        long room = Limits.ModelBytes - listed.Sum(LengthOf);
        if (room < 0)
        {
            throw place.Error($"together the files are larger than the limit of {Limits.ModelBytes >> 20} MB");
        }

        files.AddRange(listed.Select(name => new FileOnDisk(folder, name, isListed: true, keepsContent: true)));

        // An argument of any size is allowed. One that does not fit is hashed, and workers need their own copy.
        foreach (string name in named)
        {
            bool fits = LengthOf(name) <= room;
            room -= fits ? LengthOf(name) : 0;
            files.Add(new(folder, name, isListed: false, keepsContent: fits));
        }

        long LengthOf(string name) => FileOnDisk.Target(Path.Combine(folder, name)).Length;
    }
}

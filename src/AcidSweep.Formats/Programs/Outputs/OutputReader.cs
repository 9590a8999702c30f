namespace AcidSweep.Formats;

/// <summary>Reads the outputs of one run of a program: standard output as it comes, and then its files.</summary>
internal sealed class OutputReader
{
    /// <summary>A file that is there before the run gets this time, which shows whether the program wrote it.</summary>
    private static readonly DateTime LongAgo = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly OutputRule[] rules;
    private readonly PointFolder folder;
    private readonly CancellationToken stop;

    /// <summary>The file of each rule, or null for standard output.</summary>
    private readonly string?[] files;
    private SearchedText? standardOutput;

    /// <summary>Prepares a folder that is filled, and in which the program has yet to run.</summary>
    public OutputReader(OutputRule[] rules, PointFolder folder, Func<FillableText, string> fill, CancellationToken stop)
    {
        this.rules = rules;
        this.folder = folder;
        this.stop = stop;
        files = [.. rules.Select(rule => rule.File is null ? null : Within(fill(rule.File)))];
        foreach (string path in files.OfType<string>().Select(folder.PathOf).Where(File.Exists))
        {
            File.SetLastWriteTimeUtc(path, LongAgo);
        }

        string Within(string file) =>
            FolderPath.NameWithin(folder.Path, file)
            ?? throw new PointFailedException($"the file '{Spelling.Shorten(file)}' is not in the point's folder");
    }

    /// <summary>The end of standard output.</summary>
    public string LastOutput => standardOutput?.End ?? "";

    public void ReadStandardOutput(ByteReader read) =>
        standardOutput = new("standard output", read, RulesOf(file: null), stop);

    /// <exception cref="PointFailedException">An output is missing, or is no finite number.</exception>
    public void ReadValues(double[] values)
    {
        var texts = files.OfType<string>().Distinct().ToDictionary(file => file, Search);
        for (int i = 0; i < rules.Length; i++)
        {
            values[i] = rules[i].ValueIn(files[i] is { } file ? texts[file] : standardOutput!);
        }
    }

    private IEnumerable<OutputRule> RulesOf(string? file) => rules.Where((_, i) => files[i] == file);

    private SearchedText Search(string file)
    {
        try
        {
            var info = new FileInfo(folder.PathOf(file));
            if (!info.Exists || info.LastWriteTimeUtc == LongAgo)
            {
                throw new PointFailedException(
                    $"the program did not write {file}, which should have '{RulesOf(file).First().Name}'"
                );
            }

            // A pipe or a device has no length. It is not opened, since that could block or never end.
            using var stream = FileOnDisk.Target(info.FullName).Length == 0 ? Stream.Null : info.OpenRead();
            return new(file, buffer => stream.Read(buffer.Span), RulesOf(file), stop);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new PointFailedException($"{file} cannot be read: {error.Message}");
        }
    }
}

using Microsoft.Extensions.FileSystemGlobbing;

namespace AcidSweep.Formats;

/// <summary>A program's "keep": what is taken from a point's folder before that is removed.</summary>
internal sealed class FilesToKeep
{
    /// <summary>A link may lead anywhere, or in a circle.</summary>
    private static readonly EnumerationOptions WithoutLinks = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.ReparsePoint,
    };

    private readonly Matcher matcher = new(StringComparison.Ordinal);

    public FilesToKeep(IReadOnlyList<string> patterns, string studyFolder, Place place)
    {
        HasPatterns = patterns.Count > 0;
        foreach (string pattern in Mistakes.Each(patterns.Index(), Checked))
        {
            // Whether it names a folder is not known before the program has run.
            matcher.AddInclude(pattern);
            if (!pattern.Contains('*', StringComparison.Ordinal))
            {
                matcher.AddInclude(pattern == "." ? "**" : $"{pattern}/**");
            }
        }

        string Checked((int Index, string Item) pattern) =>
            FolderPath.RequireWithin(studyFolder, pattern.Item, place[pattern.Index], "the point's").TrimEnd('/');
    }

    public bool HasPatterns { get; }

    /// <summary>Reads the files that match, as far as they fit. It returns why one was left out, if one was.</summary>
    public string? Collect(string folder, long index, List<KeptFile> kept)
    {
        try
        {
            var all = Directory.EnumerateFiles(folder, "*", WithoutLinks);
            var matches = matcher
                .Match(folder, all)
                .Files.Select(match => new FileInfo(Path.Combine(folder, match.Path)));
            long room = Limits.KeptBytes;
            foreach (var file in matches.DistinctBy(file => file.FullName).OrderBy(file => file.Length))
            {
                string name = FolderPath.NameWithin(folder, file.FullName)!;
                room -= file.Length;
                if (room < 0 || kept.Count == Limits.KeptFiles)
                {
                    return Invariant(
                        $"{name} was not kept: the limit is {Limits.KeptFiles:n0} files and {Limits.KeptBytes >> 20} MB"
                    );
                }

                kept.Add(new(index, name, FileOnDisk.ReadBytes(file)));
            }

            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"a file could not be kept: {error.Message}";
        }
    }
}

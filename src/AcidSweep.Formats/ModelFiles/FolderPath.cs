namespace AcidSweep.Formats;

/// <summary>Paths that stay inside a folder. They are judged as text, and no link is followed.</summary>
internal static class FolderPath
{
    /// <summary>The way from a folder to a path, with forward slashes, or null if the path lies elsewhere.</summary>
    /// <param name="folder">A full path.</param>
    /// <param name="path">A full path, or one from the folder.</param>
    public static string? NameWithin(string folder, string path)
    {
        if (path.Length == 0 || path.Contains('\0', StringComparison.Ordinal) || !Path.IsPathFullyQualified(folder))
        {
            return null;
        }

        string relative = Path.GetRelativePath(folder, Path.GetFullPath(path, folder));
        string name = relative.Replace(Path.DirectorySeparatorChar, '/');
        bool leavesFolder = Path.IsPathRooted(relative) || name.Split('/')[0] == "..";
        return leavesFolder ? null : name;
    }

    /// <summary>The same for a path in a study, which must start from the folder.</summary>
    /// <param name="folder">A full path.</param>
    /// <param name="path">The path, or a pattern.</param>
    /// <param name="place">Where the study has it.</param>
    /// <param name="whose">Whose folder it is, as in "the study's".</param>
    public static string RequireWithin(string folder, string path, Place place, string whose) =>
        (Path.IsPathRooted(path) ? null : NameWithin(folder, path))
        ?? throw place.Error($"'{path}' must be a path from {whose} folder that stays inside it");
}

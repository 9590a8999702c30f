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
}

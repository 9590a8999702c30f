using System.Globalization;

namespace AcidSweep.Storage;

/// <summary>
/// The files that programs keep, under files/INDEX. A point's files are on the disk before its row is, and those of a
/// point without a row are removed before it is solved again. Users may have other names there, which are left alone.
/// </summary>
internal static class KeptFiles
{
    private const string FolderName = "files";

    /// <summary>
    /// While a study is extended: a list of old and new indices, and the folders that have yet to move.
    /// </summary>
    private const string MovesName = ".moves";
    private const string WaitingName = ".files";

    /// <summary>Whether a name that a worker sent stays within a point's folder.</summary>
    public static bool IsValidName(string name) =>
        !Path.IsPathRooted(name)
        && !name.Contains('\0', StringComparison.Ordinal)
        && name.Split('/', Path.DirectorySeparatorChar).All(part => part is not ("" or "." or ".."));

    /// <summary>The folder of each point that has one.</summary>
    public static IEnumerable<(long Index, string Path)> Folders(string folder)
    {
        string parent = Path.Combine(folder, FolderName);
        foreach (string path in Directory.Exists(parent) ? Directory.GetDirectories(parent) : [])
        {
            string name = Path.GetFileName(path);
            if (
                long.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out long index)
                && Invariant($"{index}") == name
            )
            {
                yield return (index, path);
            }
        }
    }

    /// <summary>Writes files so that they survive a crash.</summary>
    public static void Write(string folder, IReadOnlyList<KeptFile> files)
    {
        HashSet<string> changedFolders = [];
        foreach (var kept in files)
        {
            string path = Path.Combine(folder, FolderName, Invariant($"{kept.Index}"), kept.Name);
            string parent = Path.GetDirectoryName(path)!;
            if (changedFolders.Add(parent))
            {
                DiskSync.CreateFolder(parent);
            }

            using var file = new BlockingFile(path, FileMode.Create, FileAccess.Write);
            file.WriteUnbuffered(kept.Content);
            DiskSync.File(file);
        }

        foreach (string changed in changedFolders)
        {
            DiskSync.Folder(changed);
        }
    }

    /// <summary>Removes the files of all points but these.</summary>
    public static void RemoveExcept(string folder, IndexSet stored)
    {
        foreach (var (_, path) in Folders(folder).Where(point => !stored.Contains(point.Index)))
        {
            Directory.Delete(path, recursive: true);
        }

        ResultEraser.DeleteIfEmpty(Path.Combine(folder, FolderName));
    }

    /// <summary>Notes the points' new indices among what <see cref="FolderSwap"/> is to put in place.</summary>
    public static void StageMoves(string folder, Dictionary<long, long> newIndices)
    {
        using var file = new AtomicFile(Path.Combine(FolderSwap.Staging(folder), MovesName));
        foreach (var (oldIndex, newIndex) in newIndices)
        {
            file.Write(RowBytes.Utf8.GetBytes(Invariant($"{oldIndex} {newIndex}\n")));
        }

        file.Publish();
    }

    /// <summary>
    /// Makes the moves that were staged, if any. All folders leave together and come back one by one, so after a crash
    /// the same steps finish the job.
    /// </summary>
    public static void FinishMoves(string folder)
    {
        string moves = Path.Combine(FolderSwap.Staging(folder), MovesName);
        string waiting = Path.Combine(FolderSwap.Staging(folder), WaitingName);
        string target = Path.Combine(folder, FolderName);
        if (!File.Exists(moves))
        {
            return;
        }

        if (!Directory.Exists(waiting))
        {
            FileSwap.MoveFolder(target, waiting);
            DiskSync.Folder(FolderSwap.Staging(folder));
        }

        DiskSync.CreateFolder(target);
        var newNames = File.ReadLines(moves)
            .Select(line => line.Split(' '))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        foreach (string entry in Directory.GetFileSystemEntries(waiting))
        {
            string name = Path.GetFileName(entry);
            FileSwap.MoveFolder(entry, Path.Combine(target, newNames.GetValueOrDefault(name, name)));
        }

        DiskSync.Folder(target);
    }
}

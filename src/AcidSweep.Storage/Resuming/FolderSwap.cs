namespace AcidSweep.Storage;

/// <summary>
/// Replaces a folder's tables and its record together, so that a crash at any moment leaves all the old ones or all the
/// new. The new ones are made in a hidden folder, the record last. From then on they count, wherever they are: readers
/// look there first, and the next run finishes the move.
/// </summary>
internal static class FolderSwap
{
    private const string StagingName = ".extending";

    /// <summary>An old table goes into the hidden folder too, under a name that no table has.</summary>
    private const string RetiredPrefix = ".old-";

    public static string Staging(string folder) => Path.Combine(folder, StagingName);

    /// <summary>Where a table or the record is now.</summary>
    public static string CurrentPath(string folder, string name)
    {
        string staged = Path.Combine(Staging(folder), name);
        return IsComplete(folder) && Path.Exists(staged) ? staged : Path.Combine(folder, name);
    }

    /// <summary>Moves what is staged into place if it is complete, and discards it if not.</summary>
    public static void Settle(string folder)
    {
        string staging = Staging(folder);
        if (!Directory.Exists(staging))
        {
            return;
        }

        if (IsComplete(folder))
        {
            KeptFiles.FinishMoves(folder);
            MoveTables(folder);
            FileSwap.Replace(Path.Combine(staging, Manifest.FileName), Path.Combine(folder, Manifest.FileName));
            SyncBoth(folder);
        }

        foreach (string retired in Directory.GetDirectories(staging, RetiredPrefix + "*"))
        {
            RescueUserFiles(retired, Path.Combine(folder, Path.GetFileName(retired)[RetiredPrefix.Length..]));
        }

        Directory.Delete(staging, recursive: true);
        DiskSync.Folder(folder);
    }

    private static bool IsComplete(string folder) => File.Exists(Path.Combine(Staging(folder), Manifest.FileName));

    private static void MoveTables(string folder)
    {
        string staging = Staging(folder);
        var names = new DirectoryInfo(staging).GetDirectories().Select(table => table.Name);
        foreach (string name in names.Where(name => !name.StartsWith('.')))
        {
            string table = Path.Combine(folder, name);
            if (Directory.Exists(table))
            {
                FileSwap.MoveFolder(table, Path.Combine(staging, RetiredPrefix + name));
            }

            FileSwap.MoveFolder(Path.Combine(staging, name), table);
        }

        SyncBoth(folder);
    }

    private static void SyncBoth(string folder)
    {
        DiskSync.Folder(folder);
        DiskSync.Folder(Staging(folder));
    }

    /// <summary>Users keep their own notes beside the parts.</summary>
    private static void RescueUserFiles(string retired, string table)
    {
        foreach (string entry in Directory.GetFileSystemEntries(retired).Where(entry => !PartFiles.HasPartName(entry)))
        {
            // This moves a file as well as a folder.
            FileSwap.MoveFolder(entry, Path.Combine(table, Path.GetFileName(entry)));
        }
    }
}

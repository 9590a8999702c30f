using Paths = System.IO.Path;

namespace AcidSweep.Formats;

/// <summary>
/// A private folder for a program's files. It does not outlive the process: the <see cref="Reaper"/> removes it after a
/// kill, and if that was killed too, the next process on this machine does.
/// </summary>
internal sealed class ScratchFolder : IDisposable
{
    private const string Prefix = "acidsweep-worker-";

    /// <summary>
    /// It is locked while the folder is in use. Locks may hold on one machine only, so it names that.
    /// </summary>
    private static readonly string LockName = $".in-use-on-{Environment.MachineName}";

    private static bool hasRemovedAbandoned;

    private readonly string root;
    private readonly FileStream inUse;

    public ScratchFolder()
    {
        if (!Interlocked.Exchange(ref hasRemovedAbandoned, true))
        {
            RemoveAbandoned();
        }

        root = Directory.CreateTempSubdirectory(Prefix).FullName;
        Reaper.AddFolder(root);
        Path = Directory.CreateDirectory(Paths.Combine(root, "files")).FullName;

        // A byte in the file says that its lock works, which on some file systems it does not.
        string lockPath = Paths.Combine(root, LockName);
        inUse = new(lockPath, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        if (!CanLock(lockPath))
        {
            inUse.WriteByte(1);
        }
    }

    public string Path { get; }

    public static void Write(string path, byte[] content, bool isExecutable)
    {
        Directory.CreateDirectory(Paths.GetDirectoryName(path)!);
        if (!isExecutable || OperatingSystem.IsWindows())
        {
            File.WriteAllBytes(path, content);
            return;
        }

        Descendants.WhileNoneStarts(() => File.WriteAllBytes(path, content));
        File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
    }

    /// <summary>
    /// Removes a folder if it can. What a program that is still ending keeps there is left to the reaper.
    /// </summary>
    public static void Remove(string folder)
    {
        if (!Succeeds(() => Directory.Delete(folder, recursive: true)) && Succeeds(() => AllowWriting(new(folder))))
        {
            Succeeds(() => Directory.Delete(folder, recursive: true));
        }
    }

    /// <summary>
    /// Writes the files that a worker was sent. The folder is new and holds no link, so a name that is inside it stays
    /// there.
    /// </summary>
    /// <exception cref="InputException">
    /// A name leads elsewhere, a file was too large to be sent, or no room is left.
    /// </exception>
    public void Fill(IReadOnlyList<ModelFile> files)
    {
        foreach (var file in files)
        {
            string shown = Spelling.Shorten(file.Name);
            if (FolderPath.NameWithin(Path, file.Name) != file.Name)
            {
                throw new InputException($"the path '{shown}' of a file that was sent does not stay in its folder");
            }

            byte[] content = file.Content
                ?? throw new InputException(
                    $"{shown} is too large to be sent (the limit is {Limits.ModelBytes >> 20} MB); start the worker in "
                        + "a folder that has a copy of all the program's files"
                );
            try
            {
                Write(Paths.Combine(Path, file.Name), content, file.IsExecutable);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new InputException($"the program's files cannot be stored on this machine: {error.Message}");
            }
        }
    }

    public void Dispose()
    {
        inUse.Dispose();
        Remove(root);
    }

    private static void RemoveAbandoned()
    {
        foreach (
            string folder in Directory.EnumerateDirectories(Paths.GetTempPath(), Prefix + "*", new EnumerationOptions())
        )
        {
            var lockFile = new FileInfo(Paths.Combine(folder, LockName));
            if (lockFile is { Exists: true, Length: > 0 } && CanLock(lockFile.FullName))
            {
                Remove(folder);
            }
        }
    }

    private static bool CanLock(string path) =>
        Succeeds(() => File.Open(path, FileMode.Open, FileAccess.Write, FileShare.None).Dispose());

    /// <summary>Some programs protect the folders that they make.</summary>
    private static void AllowWriting(DirectoryInfo folder)
    {
        if (!OperatingSystem.IsWindows() && folder.LinkTarget is null)
        {
            folder.UnixFileMode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
            Array.ForEach(folder.GetDirectories(), AllowWriting);
        }
    }

    private static bool Succeeds(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}

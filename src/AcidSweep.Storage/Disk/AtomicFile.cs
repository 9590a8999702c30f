namespace AcidSweep.Storage;

/// <summary>
/// A file that appears whole or not at all: it is written under a name that readers ignore, flushed to disk, and
/// renamed. If it is disposed of without being published, nothing is left of it.
/// </summary>
internal sealed class AtomicFile(string path) : BlockingFile(HiddenPath(path), FileMode.Create, FileAccess.ReadWrite)
{
    private readonly string hiddenPath = HiddenPath(path);

    /// <summary>The path that it is to be published under. It may be changed for another in the same folder.</summary>
    public string Destination { get; set; } = path;

    /// <summary>Removes the unpublished files that a crash left in a folder.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="pattern">The names that they would have been published under, with * for any text.</param>
    public static void DeleteLeftovers(string folder, string pattern)
    {
        foreach (string leftover in Directory.GetFiles(folder, HiddenName(pattern)))
        {
            File.Delete(leftover);
        }
    }

    /// <summary>Gives the file its real name, in place of any file that has it.</summary>
    /// <param name="mayPublish">
    /// Is called once the file is on the disk, which can take long. It throws to object.
    /// </param>
    public void Publish(Action? mayPublish = null)
    {
        DiskSync.File(this);

        // Windows replaces a file only with one that is closed.
        base.Dispose(disposing: true);
        mayPublish?.Invoke();
        FileSwap.Replace(hiddenPath, Destination);
        DiskSync.Folder(Path.GetDirectoryName(Path.GetFullPath(Destination))!);
    }

    protected override void Dispose(bool disposing)
    {
        try
        {
            base.Dispose(disposing);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // The rest of a file that is being thrown away did not fit on the disk either.
        }

        if (disposing && File.Exists(hiddenPath))
        {
            File.Delete(hiddenPath);
        }
    }

    /// <summary>The leading dot hides a file from pandas, and the ending from a search for *.parquet.</summary>
    private static string HiddenName(string name) => $".{name}.tmp";

    private static string HiddenPath(string path) =>
        Path.Combine(Path.GetDirectoryName(path)!, HiddenName(Path.GetFileName(path)));
}

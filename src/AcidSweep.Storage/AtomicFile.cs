namespace AcidSweep.Storage;

/// <summary>
/// A file that appears whole or not at all: it is written under a name that readers ignore, flushed to disk, and
/// renamed. If it is disposed of without being published, nothing is left of it.
/// </summary>
internal sealed class AtomicFile(string path) : BlockingFile(HiddenPath(path), FileMode.Create, FileAccess.ReadWrite)
{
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
    public void Publish()
    {
        Flush(flushToDisk: true);
        File.Move(Name, path, overwrite: true);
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

        if (disposing && File.Exists(Name))
        {
            File.Delete(Name);
        }
    }

    /// <summary>The leading dot hides a file from pandas, and the ending from a search for *.parquet.</summary>
    private static string HiddenName(string name) => $".{name}.tmp";

    private static string HiddenPath(string path) =>
        Path.Combine(Path.GetDirectoryName(path)!, HiddenName(Path.GetFileName(path)));
}

namespace AcidSweep.Storage;

/// <summary>The operating system's lock on a file in a result folder. It ends with its process, so a dead run never blocks.</summary>
internal static class FolderLock
{
    private const string FileName = ".lock";

    public static FileStream Take(string folder)
    {
        // A status command holds the lock for an instant to test it.
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return new(Path.Combine(folder, FileName), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException) when (File.Exists(Path.Combine(folder, FileName)))
            {
                Thread.Sleep(
                    attempt < 10
                        ? 30
                        : throw new InputException(
                            $"{folder}: another run is using this folder; wait for it, stop it, or choose another --out"
                        )
                );
            }
        }
    }

    public static bool IsHeld(string folder)
    {
        try
        {
            new FileStream(Path.Combine(folder, FileName), FileMode.Open, FileAccess.Read, FileShare.Read).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is not (FileNotFoundException or UnauthorizedAccessException);
        }
    }
}

namespace AcidSweep.Storage;

/// <summary>
/// The operating system's lock on a file in a result folder. It ends with its process, so a dead run never blocks.
/// </summary>
internal static class FolderLock
{
    private const string FileName = ".lock";

    /// <summary>A reader holds the lock for an instant to test it, so only a lasting refusal means a run.</summary>
    private const int Retries = 10;

    /// <summary>Far longer than a reader's test, and short enough that all the retries go unnoticed.</summary>
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(30);

    /// <summary>Takes the lock, which is held until the returned file is closed.</summary>
    /// <exception cref="InputException">Another run holds it.</exception>
    public static FileStream Take(string folder, TimeProvider time)
    {
        string path = Path.Combine(folder, FileName);
        var held = TryTake(path);
        for (int retry = 0; retry < Retries && held is null; retry++)
        {
            Task.Delay(RetryInterval, time).Wait();
            held = TryTake(path);
        }

        if (held is null)
        {
            throw new InputException(
                $"{folder}: another run is using this folder; wait for it, stop it, or choose another --out"
            );
        }

        return held;
    }

    /// <summary>Whether a run is writing to the folder, as far as this user can tell.</summary>
    public static bool IsHeld(string folder)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            using var probe = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read);
            return false;
        }
        catch (Exception error) when (error is FileNotFoundException or UnauthorizedAccessException)
        {
            return false;
        }
        catch (IOException)
        {
            return true;
        }
    }

    private static FileStream? TryTake(string path)
    {
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }
}

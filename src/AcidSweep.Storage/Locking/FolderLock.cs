namespace AcidSweep.Storage;

/// <summary>
/// Keeps a second run out of a result folder. The operating system's lock is best, since it ends with its process. But
/// some file systems ignore it, or keep it on one machine, so an <see cref="OwnerFile"/> stands behind it.
/// </summary>
internal sealed class FolderLock(FileStream systemLock, OwnerFile owner) : IDisposable
{
    private const string FileName = ".lock";

    /// <summary>A reader holds the lock for an instant to test it, so only a lasting refusal means a run.</summary>
    private const int Retries = 10;

    /// <summary>Far longer than a reader's test, and short enough that all the retries go unnoticed.</summary>
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(30);

    /// <summary>Takes the lock. It waits some seconds if a run on another machine may still be alive.</summary>
    /// <exception cref="InputException">Another run holds it.</exception>
    public static FolderLock Take(string folder, TimeProvider time)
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
            throw InUse(folder, "another run");
        }

        try
        {
            // The runtime reports success where there are no locks, so only a refusal proves that this one holds.
            using var second = TryTake(path);
            return new(held, OwnerFile.Claim(folder, Owner.ThisProcess(hasSystemLock: second is null), time));
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    /// <summary>Whether a run is writing to the folder, as far as this user can tell.</summary>
    public static bool IsHeld(string folder, TimeProvider time) =>
        IsHeldBySystem(Path.Combine(folder, FileName)) || OwnerFile.SeemsAlive(folder, time);

    public static InputException InUse(string folder, string holder) =>
        new($"{folder}: {holder} is using this folder; wait for it, stop it, or choose another --out");

    /// <inheritdoc cref="OwnerFile.Verify"/>
    public void Verify() => owner.Verify();

    /// <summary>Releases the lock, and removes its file.</summary>
    public void Remove()
    {
        Dispose();
        File.Delete(systemLock.Name);
    }

    public void Dispose()
    {
        owner.Dispose();
        systemLock.Dispose();
    }

    private static bool IsHeldBySystem(string path)
    {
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

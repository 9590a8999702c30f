using System.Text;
using System.Text.Json;

namespace AcidSweep.Storage;

/// <summary>
/// A lock that needs only exclusive creation, which network file systems have. Its first line is the
/// <see cref="Owner"/>, and its second a pulse that changes every second. The pulse is written through the open file
/// and read back by its name, so it also shows that the name still leads to the same folder.
/// </summary>
internal sealed class OwnerFile : IDisposable
{
    private const string FileName = ".owner";

    private static readonly TimeSpan PulseInterval = TimeSpan.FromSeconds(1);

    /// <summary>An owner on another machine is dead if its pulse stands still for so long.</summary>
    private static readonly TimeSpan WatchTime = TimeSpan.FromSeconds(10);

    /// <summary>A pulse that is this old need not be watched, even if the machines' clocks differ a little.</summary>
    private static readonly TimeSpan ClearlyDead = TimeSpan.FromMinutes(5);

    private readonly string path;
    private readonly BlockingFile file;
    private readonly string ownerLine;
    private readonly TimeProvider time;
    private readonly ITimer timer;
    private readonly Lock gate = new();
    private bool isReleased;

    private OwnerFile(string path, Owner owner, TimeProvider time)
    {
        this.path = path;
        this.time = time;
        ownerLine = JsonSerializer.Serialize(owner, LineJson.Default.Owner);
        file = new(path, FileMode.CreateNew, FileAccess.Write);
        timer = time.CreateTimer(_ => IsStillOurs(), state: null, PulseInterval, PulseInterval);
    }

    /// <summary>Makes the file, in place of one whose owner is dead.</summary>
    /// <exception cref="InputException">Another run has the folder.</exception>
    public static OwnerFile Claim(string folder, Owner self, TimeProvider time)
    {
        string path = Path.GetFullPath(Path.Combine(folder, FileName));
        if (Read(path) is { } content)
        {
            var owner = Parse(content);
            if (owner?.IsAliveFor(self) ?? HasPulse(path, content, time))
            {
                string which = owner is null ? "" : $" (process {owner.Id} on {Spelling.Shorten(owner.Machine)})";
                throw FolderLock.InUse(folder, $"another run{which}");
            }

            // If two runs get here together, the one whose file is replaced finds that out before it writes.
            File.Delete(path);
        }

        OwnerFile claimed;
        try
        {
            claimed = new(path, self, time);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw FolderLock.InUse(folder, "another run");
        }

        claimed.WriteFirstPulse();
        return claimed;
    }

    /// <summary>A guess that does not wait, for a reader that has found the operating system's lock free.</summary>
    public static bool SeemsAlive(string folder, TimeProvider time)
    {
        string path = Path.Combine(folder, FileName);
        if (Read(path) is not { } content)
        {
            return false;
        }

        return Parse(content)?.IsAliveFor(Owner.ThisProcess(hasSystemLock: true)) ?? AgeOf(path, time) < WatchTime;
    }

    /// <summary>Checks that the folder is still the one that was claimed.</summary>
    /// <exception cref="FolderLostException">It is not.</exception>
    public void Verify()
    {
        lock (gate)
        {
            if (Pulse() != Read(path))
            {
                throw new FolderLostException();
            }
        }
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (gate)
        {
            bool isOurs = IsStillOurs();
            isReleased = true;
            file.Dispose();
            if (isOurs)
            {
                File.Delete(path);
            }
        }
    }

    private static string? Read(string path) =>
        BlockingFile.ReadIfThere(path) is { } bytes ? Encoding.UTF8.GetString(bytes) : null;

    /// <summary>It is null if the owner died before it had written its line, or is about to write it.</summary>
    private static Owner? Parse(string content)
    {
        try
        {
            return JsonSerializer.Deserialize(content.Split('\n')[0], LineJson.Default.Owner);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static TimeSpan AgeOf(string path, TimeProvider time) => time.GetUtcNow() - File.GetLastWriteTimeUtc(path);

    private static bool HasPulse(string path, string content, TimeProvider time)
    {
        long start = time.GetTimestamp();
        while (time.GetElapsedTime(start) < WatchTime && AgeOf(path, time) < ClearlyDead)
        {
            Task.Delay(PulseInterval / 2, time).Wait();
            if (Read(path) is { } now && now != content)
            {
                return true;
            }
        }

        return false;
    }

    private void WriteFirstPulse()
    {
        try
        {
            Verify();
        }
        catch (Exception error) when (error is not FolderLostException)
        {
            // An empty file would make the next run wait for an owner that never was.
            Dispose();
            File.Delete(path);
            throw;
        }
    }

    /// <summary>Any error here meets the writer at its next commit, and is reported then.</summary>
    private bool IsStillOurs()
    {
        lock (gate)
        {
            try
            {
                return !isReleased && Pulse() == Read(path);
            }
            catch (Exception error) when (RunFolder.IsFileError(error))
            {
                return false;
            }
        }
    }

    /// <summary>Writes a new pulse, and returns what the file now holds.</summary>
    private string Pulse()
    {
        string content = $"{ownerLine}\n{Guid.NewGuid()}\n";
        RandomAccess.Write(file.SafeFileHandle, Encoding.UTF8.GetBytes(content), fileOffset: 0);

        // A network file system holds writes back, but sends them on when the file's time is set.
        File.SetLastWriteTimeUtc(file.SafeFileHandle, time.GetUtcNow().UtcDateTime);
        return content;
    }
}

/// <summary>What lies under a run's folder name is no longer what the run has written.</summary>
internal sealed class FolderLostException(
    string message = "the folder was deleted, moved or replaced, or another run has taken it over"
) : IOException(message);

using System.Diagnostics;

namespace AcidSweep.Storage;

/// <summary>The process that is writing to a folder, described so that another one can tell whether it lives.</summary>
/// <param name="Machine">Its machine's name.</param>
/// <param name="Boot">What tells one start of one kernel from all others.</param>
/// <param name="IdSpace">The container in which its id has a meaning.</param>
/// <param name="Id">Its process id.</param>
/// <param name="Birth">When it started, which tells it from a later process with its id.</param>
/// <param name="HasSystemLock">Whether it holds a lock that was seen to work.</param>
internal sealed record Owner(string Machine, string Boot, string IdSpace, int Id, string Birth, bool HasSystemLock)
{
    public static Owner ThisProcess(bool hasSystemLock)
    {
        const string BootIdPath = "/proc/sys/kernel/random/boot_id";
        string machine = Environment.MachineName;
        string boot = File.Exists(BootIdPath) ? File.ReadAllText(BootIdPath).Trim() : machine;
        string idSpace = OperatingSystem.IsLinux() ? new FileInfo("/proc/self/ns/pid").LinkTarget ?? "" : "";
        int id = Environment.ProcessId;
        return new(machine, boot, idSpace, id, BirthOf(id) ?? "", hasSystemLock);
    }

    /// <summary>Whether it is alive, or null if that cannot be told from where the observer is.</summary>
    /// <param name="observer">A process that has found the operating system's lock free.</param>
    public bool? IsAliveFor(Owner observer)
    {
        if (Boot != observer.Boot)
        {
            return null;
        }

        if (HasSystemLock && observer.HasSystemLock)
        {
            return false;
        }

        return IdSpace == observer.IdSpace && Birth.Length > 0 ? BirthOf(Id) == Birth : null;
    }

    /// <summary>It is null if no such process is running.</summary>
    private static string? BirthOf(int id)
    {
        try
        {
            if (!OperatingSystem.IsLinux())
            {
                using var process = Process.GetProcessById(id);
                return Invariant($"{process.StartTime.ToUniversalTime().Ticks}");
            }

            // The runtime's start time is an estimate here, and differs from one process to the next.
            var stat = ProcessStat.Parse(File.ReadAllText(ProcessStat.PathOf(id)));
            return stat.HasEnded ? null : stat.StartTime;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}

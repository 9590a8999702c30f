using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// A program and all that it starts. Its tree misses those whose parent has died, so on Linux they are also known by
/// their session, which 'timeout' keeps, and by a mark in their environment, which 'setsid' and 'nohup' keep. At a
/// normal exit, those that are left are killed here, and at any other by the <see cref="Reaper"/>.
/// </summary>
internal sealed class Descendants
{
    /// <summary>The variable from which some programs, such as make, learn the folder that they run in.</summary>
    public const string FolderName = "PWD";

    private const int SigKill = 9;

    /// <summary>A process may fork while the others are killed, so they are looked for up to so many times.</summary>
    private const int MaxPasses = 5;

    /// <summary>
    /// Ids are given out in order, so what a program started has those after its own. If they are no more than this,
    /// only they are looked at, and not every process of the machine.
    /// </summary>
    private const int MostRecentIds = 100;

    /// <summary>Ids start again when they run out, but not so soon.</summary>
    private static readonly TimeSpan RecentTime = TimeSpan.FromSeconds(1);

    private static readonly ReaderWriterLockSlim Starts = new();
    private static readonly Lock Gate = new();
    private static readonly HashSet<Descendants> Live = [];

    private readonly byte[] mark;
    private readonly Func<bool> hasEnded;
    private readonly long startedAt = TimeProvider.System.GetTimestamp();

    /// <summary>The program's id.</summary>
    private readonly int session;

    static Descendants() => AppDomain.CurrentDomain.ProcessExit += (_, _) => KillAll();

    /// <summary>Starts a program.</summary>
    /// <param name="start">Does so, with this value for <see cref="MarkName"/>, and returns its id.</param>
    /// <param name="hasEnded">Whether the program itself has ended.</param>
    /// <exception cref="Win32Exception">It cannot be started.</exception>
    public Descendants(Func<string, int> start, Func<bool> hasEnded)
    {
        this.hasEnded = hasEnded;
        string token = Guid.NewGuid().ToString("N");
        mark = Encoding.UTF8.GetBytes($"{MarkName}={token}");
        Reaper.Start();
        Starts.EnterReadLock();
        try
        {
            session = start(token);
        }
        finally
        {
            Starts.ExitReadLock();
        }

        Reaper.AddSession(session);
        lock (Gate)
        {
            Live.Add(this);
        }
    }

    /// <summary>
    /// The variable that marks them. Its name is this process's own, since a program may itself be a run.
    /// </summary>
    public static string MarkName { get; } = $"STARTED_BY_ACIDSWEEP_{Guid.NewGuid():N}";

    /// <summary>Whether programs run in sessions of their own, so that Ctrl-C does not reach them first.</summary>
    public static bool HaveOwnSession => Reaper.Setsid is not null;

    /// <summary>Has the runtime start a program, with pipes to all three of its streams.</summary>
    /// <exception cref="Win32Exception">It cannot be started.</exception>
    public static (Descendants Descendants, Process Root) Start(string[] command, string folder)
    {
        string[] words = Reaper.Setsid is null ? command : [Reaper.Setsid, .. command];
        var root = new Process();
        root.StartInfo = new(words[0], words[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        root.StartInfo.Environment[FolderName] = folder;
        return (new(StartWith, () => root.HasExited), root);

        int StartWith(string token)
        {
            root.StartInfo.Environment[MarkName] = token;
            root.Start();
            return root.Id;
        }
    }

    /// <summary>
    /// For writing an executable. A process that is being started holds every open file for a moment, and Linux will
    /// not run a file that any process has open for writing.
    /// </summary>
    public static void WhileNoneStarts(Action write)
    {
        Starts.EnterWriteLock();
        try
        {
            write();
        }
        finally
        {
            Starts.ExitWriteLock();
        }
    }

    /// <summary>Kills them all, unless that has been done.</summary>
    public void Kill()
    {
        lock (Gate)
        {
            if (!Live.Remove(this))
            {
                return;
            }
        }

        KillTree();
        if (OperatingSystem.IsLinux())
        {
            KillStrays();
        }

        Reaper.DropSession(session);
    }

    private static void KillAll()
    {
        Descendants[] left;
        lock (Gate)
        {
            left = [.. Live];
        }

        Array.ForEach(left, program => program.Kill());
    }

    private static IEnumerable<int> AllProcesses()
    {
        foreach (string path in Directory.EnumerateDirectories("/proc"))
        {
            if (int.TryParse(Path.GetFileName(path), out int id))
            {
                yield return id;
            }
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int process, int signal);

    private void KillTree()
    {
        try
        {
            // One that has ended has no tree left, and looking for it would cost more than a short program.
            if (!hasEnded())
            {
                using var root = Process.GetProcessById(session);
                root.Kill(entireProcessTree: true);
            }
        }
        catch (Exception error)
            when (error is InvalidOperationException or Win32Exception or AggregateException or ArgumentException)
        {
            // It ended in the meantime.
        }
    }

    private void KillStrays()
    {
        HashSet<int> killed = [session];
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            int[] strays = [.. Candidates().Except(killed).Where(IsDescendant)];
            if (strays.Length == 0)
            {
                return;
            }

            foreach (int id in strays)
            {
                _ = SendSignal(id, SigKill);
                killed.Add(id);
            }
        }
    }

    private IEnumerable<int> Candidates()
    {
        const string LoadPath = "/proc/loadavg";
        bool isRecent = TimeProvider.System.GetElapsedTime(startedAt) < RecentTime && File.Exists(LoadPath);

        // That file ends with the latest id.
        if (
            !isRecent
            || !int.TryParse(File.ReadAllText(LoadPath).Split(' ')[^1], out int latest)
            || latest - session is < 0 or > MostRecentIds
        )
        {
            return AllProcesses();
        }

        return Enumerable.Range(session + 1, latest - session).Where(id => File.Exists(ProcessStat.PathOf(id)));
    }

    private bool IsDescendant(int id)
    {
        try
        {
            var stat = ProcessStat.Parse(File.ReadAllText(ProcessStat.PathOf(id)));
            if (stat.HasEnded)
            {
                return false;
            }

            return stat.Session == Invariant($"{session}")
                || File.ReadAllBytes(Invariant($"/proc/{id}/environ")).AsSpan().IndexOf(mark) >= 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has ended, or is another user's.
            return false;
        }
    }
}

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
    private const int SigKill = 9;

    /// <summary>A process may fork while the others are killed, so they are looked for up to so many times.</summary>
    private const int MaxPasses = 5;

    private static readonly Lock Gate = new();
    private static readonly HashSet<Descendants> Live = [];

    private readonly byte[] mark;

    /// <summary>
    /// The program's id. At an exit its owner may dispose of the process while it is being killed here.
    /// </summary>
    private readonly int session;

    static Descendants() => AppDomain.CurrentDomain.ProcessExit += (_, _) => KillAll();

    /// <summary>Starts a program.</summary>
    /// <exception cref="Win32Exception">It cannot be started.</exception>
    public Descendants(string[] command, string folder)
    {
        string[] words = Reaper.Setsid is null ? command : [Reaper.Setsid, .. command];
        string token = Guid.NewGuid().ToString("N");
        mark = Encoding.UTF8.GetBytes($"{MarkName}={token}");
        var startInfo = new ProcessStartInfo(words[0], words[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { [MarkName] = token },
        };
        Reaper.Start();
        Root = Process.Start(startInfo)!;
        session = Root.Id;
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

    /// <summary>The program itself.</summary>
    public Process Root { get; }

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
            Root.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It ended in the meantime.
        }
    }

    private void KillStrays()
    {
        HashSet<int> killed = [session];
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            int[] strays = [.. AllProcesses().Except(killed).Where(IsDescendant)];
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

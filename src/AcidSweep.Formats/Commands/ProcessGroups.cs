using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace AcidSweep.Formats;

/// <summary>
/// Makes sure that no program outlives this process. At a normal exit, those that are left are killed here. For any
/// other there is the reaper, a small shell that is told of each process group. When its input ends, as it does even
/// after kill -9, it kills those that are left.
/// </summary>
internal static class ProcessGroups
{
    /// <summary>Reads lines of "add GROUP" and "drop GROUP", and keeps the live groups between spaces.</summary>
    private const string ReaperScript = """
        live=' '
        while read -r change group; do
          if [ "$change" = add ]; then live="$live$group "; else live="${live%% $group *} ${live#* $group }"; fi
        done
        for group in $live; do kill -s KILL -- "-$group"; done
        """;

    private const int SigKill = 9;

    private static readonly Lock Gate = new();

    /// <summary>The programs that have not been killed yet, and whether each leads a process group.</summary>
    private static readonly Dictionary<Process, bool> Live = [];

    private static Process? reaper;

    static ProcessGroups() => AppDomain.CurrentDomain.ProcessExit += (_, _) => KillAll();

    public static void Add(Process process, bool leadsGroup)
    {
        lock (Gate)
        {
            Live[process] = leadsGroup;
            if (leadsGroup)
            {
                reaper ??= StartReaper();
                TellReaper("add", process.Id);
            }
        }
    }

    /// <summary>Kills a program and all that it started, unless that has been done.</summary>
    public static void Kill(Process process)
    {
        lock (Gate)
        {
            if (!Live.Remove(process, out bool leadsGroup))
            {
                return;
            }

            // The tree covers children that left the group, and the group those whose parent has died.
            KillTree(process);
            if (leadsGroup)
            {
                // A negative id names a group. The call fails if the group is empty by now, which is as well.
                _ = SendSignal(-process.Id, SigKill);
                TellReaper("drop", process.Id);
            }
        }
    }

    private static void KillAll()
    {
        lock (Gate)
        {
            foreach (var process in Live.Keys.ToArray())
            {
                Kill(process);
            }
        }
    }

    private static void KillTree(Process process)
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It ended in the meantime.
        }
    }

    /// <summary>It has a session of its own, so that a signal to this process's group spares it.</summary>
    private static Process? StartReaper()
    {
        var startInfo = new ProcessStartInfo("setsid", ["sh", "-c", ReaperScript])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        return Process.Start(startInfo);
    }

    private static void TellReaper(string change, int group)
    {
        try
        {
            reaper?.StandardInput.WriteLine(Invariant($"{change} {group}"));
        }
        catch (IOException)
        {
            // Someone has killed it. The next program starts another.
            reaper = null;
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int process, int signal);
}

using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace AcidSweep.Formats;

/// <summary>
/// Makes sure that no program outlives this process. A small shell is told of each process group; when its input ends,
/// as it does even after kill -9, it kills those that are left.
/// </summary>
internal static class ProcessGroups
{
    private const string Reaper = """
        live=' '
        while read -r change group; do
          if [ "$change" = add ]; then live="$live$group "; else live="${live%% $group *} ${live#* $group }"; fi
        done
        for group in $live; do kill -s KILL -- "-$group"; done
        """;

    private static readonly Dictionary<Process, bool> Live = [];
    private static Process? reaper;

    static ProcessGroups() =>
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            lock (Live)
            {
                Array.ForEach([.. Live.Keys], Kill);
            }
        };

    public static void Add(Process process, bool leadsGroup)
    {
        lock (Live)
        {
            Live[process] = leadsGroup;
            if (leadsGroup)
            {
                reaper ??= Process.Start(
                    new ProcessStartInfo("setsid", ["sh", "-c", Reaper])
                    {
                        RedirectStandardInput = true,
                        RedirectStandardOutput = true,
                        RedirectStandardError = true,
                    }
                );
                Tell("add", process.Id);
            }
        }
    }

    public static void Kill(Process process)
    {
        lock (Live)
        {
            if (!Live.Remove(process, out bool leadsGroup))
            {
                return;
            }

            try
            {
                // The tree covers children that left the group, and the group those whose parent has died.
                process.Kill(entireProcessTree: true);
            }
            catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
            {
                // It ended in the meantime.
            }

            if (leadsGroup)
            {
                _ = Signal(-process.Id, 9);
                Tell("drop", process.Id);
            }
        }
    }

    private static void Tell(string change, int group)
    {
        try
        {
            reaper?.StandardInput.WriteLine(Invariant($"{change} {group}"));
        }
        catch (IOException)
        {
            reaper = null;
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);
}

using System.Diagnostics;

namespace AcidSweep.Formats;

/// <summary>
/// A small shell that cleans up after this process on Linux. When its input ends, as it does even after kill -9, it
/// kills what the programs have left running and removes the scratch folders.
/// </summary>
internal static class Reaper
{
    /// <summary>
    /// Reads lines of "add SESSION", "drop SESSION" and "folder PATH". It finds processes as <see cref="Descendants"/>
    /// does, and looks again in case one was just forking. Its argument is the name of the mark.
    /// </summary>
    private const string Script = """
        trap '' HUP INT TERM
        mark=$1 live=' '
        set --
        while read -r change what; do
          case $change in
            add) live="$live$what " ;;
            drop) case $live in *" $what "*) live="${live%% $what *} ${live#* $what }" ;; esac ;;
            folder) set -- "$@" "$what" ;;
          esac
        done
        in_session() { case $live in *" $4 "*) ;; *) false ;; esac; }
        for pass in 1 2 3; do
          [ "$live" = ' ' ] && [ "$pass" != 1 ] && break
          for path in /proc/[0-9]*; do
            read -r stat < "$path/stat" && in_session ${stat##*) } && kill -s KILL "${path#/proc/}"
          done 2> /dev/null
          for path in $(grep -lsF "$mark=" /proc/[0-9]*/environ); do
            path=${path%/environ}
            kill -s KILL "${path#/proc/}"
          done 2> /dev/null
        done
        rm -rf -- "$@" 2> /dev/null || { chmod -R u+rwx -- "$@"; rm -rf -- "$@"; } 2> /dev/null
        """;

    private static readonly Lock Gate = new();
    private static Process? shell;

    /// <summary>The path of setsid, or null where there are no sessions to start programs in.</summary>
    public static string? Setsid { get; } = OperatingSystem.IsLinux() ? Executable.Locate("setsid", "/") : null;

    /// <summary>It must run before a program does, or a kill in between would leave that behind.</summary>
    public static void Start()
    {
        if (Volatile.Read(ref shell) is null)
        {
            Tell("start");
        }
    }

    public static void AddSession(int session) => Tell(Invariant($"add {session}"));

    public static void DropSession(int session) => Tell(Invariant($"drop {session}"));

    public static void AddFolder(string path)
    {
        // A line's end within the path would make its first part a path to remove.
        if (!path.Contains('\n', StringComparison.Ordinal))
        {
            Tell($"folder {path}");
        }
    }

    private static void Tell(string line)
    {
        if (Setsid is null)
        {
            return;
        }

        lock (Gate)
        {
            try
            {
                shell ??= StartShell(Setsid);
                shell?.StandardInput.WriteLine(line);
            }
            catch (IOException)
            {
                // Someone has killed it. The next program starts another.
                shell = null;
            }
        }
    }

    /// <summary>
    /// It has a session of its own, and is no child of this process, so that a kill of its group or tree spares it.
    /// </summary>
    private static Process? StartShell(string setsid)
    {
        var startInfo = new ProcessStartInfo(
            setsid,
            ["/bin/sh", "-c", $"exec 3<&0; ({Script}) <&3 &", "acidsweep-reaper", Descendants.MarkName]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        return Process.Start(startInfo);
    }
}

using System.Runtime.InteropServices;

namespace AcidSweep.Cli;

/// <summary>
/// Some launchers ignore SIGCHLD, and what they start inherits that. The system then discards the exit code of every
/// child, and the runtime waits for it without end.
/// </summary>
internal static class ChildSignal
{
    private const int LinuxNumber = 17;
    private const nint DefaultAction = 0;

    /// <summary>Undoes that. It must come before any use of the console, when the runtime sets its handlers.</summary>
    public static void Restore()
    {
        if (OperatingSystem.IsLinux())
        {
            _ = SetAction(LinuxNumber, DefaultAction);
        }
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetAction(int signal, nint action);
}

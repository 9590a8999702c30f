namespace AcidSweep.Tests;

/// <summary>A test that makes system calls fail. It is skipped on a machine without strace.</summary>
public sealed class StraceFactAttribute() : InstalledFactAttribute("strace")
{
    /// <summary>
    /// The program under strace, which is detached so that signals and the exit code are the program's.
    /// </summary>
    /// <param name="fault">As in "fsync:error=EIO:when=2". Calls are counted for each thread.</param>
    /// <param name="arguments">The program's arguments, which are split at spaces.</param>
    public static string[] Injecting(string fault, string arguments) =>
        [
            .. $"strace -D -f -qq -y -o trace.txt -e trace={fault.Split(':')[0]} -e inject={fault}".Split(' '),
            Tool.Program,
            .. arguments.Split(' '),
        ];
}

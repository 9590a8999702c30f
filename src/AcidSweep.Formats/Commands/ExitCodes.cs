namespace AcidSweep.Formats;

/// <summary>What a program's exit code says. A signal gives 128 more than its number.</summary>
internal static class ExitCodes
{
    public const int SignalBase = 128;

    /// <summary>Stands for an exit code that something else has collected.</summary>
    public const int Lost = int.MinValue;

    private const int NotExecutable = 126;
    private const int NotFound = 127;

    /// <summary>Ctrl-C may reach a program that shares the terminal this long before it reaches this process.</summary>
    private static readonly TimeSpan InterruptDelay = TimeSpan.FromSeconds(0.2);

    /// <summary>A scheduler that ends a job signals its processes one by one, within about this time.</summary>
    private static readonly TimeSpan PreemptionDelay = TimeSpan.FromSeconds(1);

    /// <summary>
    /// The usual signals, whose numbers are the same on Linux and macOS, and whether each comes from outside.
    /// </summary>
    private static readonly Dictionary<int, (string Name, bool IsFromOutside)> Signals = new()
    {
        [1] = ("SIGHUP", true),
        [2] = ("SIGINT", true),
        [4] = ("SIGILL", false),
        [6] = ("SIGABRT", false),
        [8] = ("SIGFPE", false),
        [9] = ("SIGKILL", true),
        [11] = ("SIGSEGV", false),
        [15] = ("SIGTERM", true),
    };

    public static bool IsFromOutside(int code) =>
        code == Lost || Signals.GetValueOrDefault(code - SignalBase).IsFromOutside;

    public static bool IsOfFailedStart(int code) => code is NotExecutable or NotFound;

    public static string Describe(int code)
    {
        string signal = Signals.TryGetValue(code - SignalBase, out var known) ? $" ({known.Name})" : "";
        return code == Lost ? "an unknown exit code" : Invariant($"exit code {code}{signal}");
    }

    /// <summary>If this process is about to be stopped as its program was, the point has not failed.</summary>
    /// <exception cref="OperationCanceledException">It has been stopped.</exception>
    public static void WaitIfStopMayFollow(bool wasSignalled, bool hasFailed, CancellationToken stop)
    {
        if (wasSignalled || (hasFailed && !Descendants.HaveOwnSession))
        {
            stop.WaitHandle.WaitOne(wasSignalled ? PreemptionDelay : InterruptDelay);
        }

        stop.ThrowIfCancellationRequested();
    }
}

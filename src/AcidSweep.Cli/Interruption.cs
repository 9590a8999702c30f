using System.Runtime.InteropServices;

namespace AcidSweep.Cli;

/// <summary>
/// Turns Ctrl-C, SIGTERM and a hang-up into a request to stop. If that is not met in time the process ends anyway,
/// which the results survive. But it waits for finished rows to reach the disk, unless Ctrl-C is pressed again.
/// </summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>SIGXFSZ, for which the runtime has no name.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>Enough for the last commit and the workers' goodbyes, and still under two seconds.</summary>
    private static readonly TimeSpan GracePeriod = TimeSpan.FromSeconds(1.7);

    private readonly CancellationTokenSource source = new();
    private readonly List<PosixSignalRegistration> registrations;
    private volatile bool holdsRows;
    private volatile bool isWaitingForDisk;

    public Interruption()
    {
        registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, RequestStop),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, RequestStop),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, RequestStop),
        ];
        if (!OperatingSystem.IsWindows())
        {
            // Past a limit on file size, the write should fail instead of the process.
            registrations.Add(PosixSignalRegistration.Create(FileTooLarge, Ignore));
        }
    }

    public CancellationToken Token => source.Token;

    /// <summary>Which signal came first, as a sentence.</summary>
    public string Cause { get; private set; } = "";

    /// <summary>Says whether ending the process now would lose finished rows.</summary>
    public void HoldExit(bool holds) => holdsRows = holds;

    public void Dispose()
    {
        foreach (var registration in registrations)
        {
            registration.Dispose();
        }
    }

    private static void Ignore(PosixSignalContext context) => context.Cancel = true;

    /// <summary>This sleeps and uses no timer, since a timer needs the thread pool, which may be what hangs.</summary>
    private void ExitAfterGracePeriod()
    {
        Thread.Sleep(GracePeriod);
        if (holdsRows)
        {
            isWaitingForDisk = true;
            Terminal.Say("waiting for the disk to take the last rows; Ctrl-C again gives them up");
            SpinWait.SpinUntil(() => !holdsRows);
            Thread.Sleep(GracePeriod);
        }

        Environment.Exit(ExitCode.Interrupted);
    }

    private void RequestStop(PosixSignalContext context)
    {
        Ignore(context);

        // A scheduler may well send its signal twice, so only the user's own key insists.
        if (isWaitingForDisk && context.Signal == PosixSignal.SIGINT)
        {
            Environment.Exit(ExitCode.Interrupted);
        }

        if (!source.IsCancellationRequested)
        {
            Cause = $"it was stopped by {context.Signal}";
            source.Cancel();
            new Thread(ExitAfterGracePeriod) { IsBackground = true }.Start();
        }
    }
}

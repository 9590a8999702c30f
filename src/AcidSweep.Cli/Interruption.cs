using System.Runtime.InteropServices;

namespace AcidSweep.Cli;

/// <summary>Turns Ctrl-C, SIGTERM and a hang-up into a request to stop. If that is not met in time the process ends anyway, which the results survive.</summary>
internal sealed class Interruption : IDisposable
{
    private const PosixSignal FileTooLarge = (PosixSignal)25;
    private readonly CancellationTokenSource source = new();
    private readonly List<PosixSignalRegistration> registrations;

    public Interruption()
    {
        registrations =
        [
            .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
                PosixSignalRegistration.Create(signal, Stop)
            ),
        ];
        if (!OperatingSystem.IsWindows())
        {
            // Past a limit on file size, the write should fail instead of the process.
            registrations.Add(PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true));
        }
    }

    public CancellationToken Token => source.Token;

    public void Dispose() => registrations.ForEach(registration => registration.Dispose());

    private void Stop(PosixSignalContext context)
    {
        context.Cancel = true;
        source.Cancel();
        new Thread(() =>
        {
            Thread.Sleep(1700);
            Environment.Exit(ExitCode.Interrupted);
        })
        {
            IsBackground = true,
        }.Start();
    }
}

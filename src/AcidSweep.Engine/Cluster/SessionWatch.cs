namespace AcidSweep.Engine;

/// <summary>
/// How a worker's session ends. The session's own time limits need a working actor system, so this one is kept outside it:
/// a system that fails to start, or whose timers stop, must not leave the machine idle for good.
/// </summary>
internal sealed class SessionWatch
{
    private const int SilentChecks = 20;
    private readonly TaskCompletionSource<(Parting, string)> parted = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private int silent;

    public Task<(Parting How, string Why)> Parted => parted.Task;

    public void Pulse() => Volatile.Write(ref silent, 0);

    /// <summary>Only the first reason counts.</summary>
    public void Part(Parting how, string why) => parted.TrySetResult((how, why));

    /// <summary>Waits until the session ends or loses its pulse. It counts checks and not time, so a pause of the whole process is harmless.</summary>
    public async Task GuardAsync(Task session, double secondsBetweenChecks = 1)
    {
        while (!session.IsCompleted && !Parted.IsCompleted)
        {
            await Run.Briefly(session, secondsBetweenChecks).ConfigureAwait(false);
            if (Interlocked.Increment(ref silent) > SilentChecks)
            {
                Part(Parting.Lost, "the session stalled; joining again");
            }
        }
    }
}

namespace AcidSweep.Core;

/// <summary>
/// A clock that stands still while its process does, as when the machine is suspended or a scheduler freezes the job.
/// It must be read several times a second, since a long gap between two readings is all that shows such a pause.
/// </summary>
/// <remarks>It is for one thread at a time.</remarks>
internal sealed class AwakeTime(TimeProvider time)
{
    /// <summary>A gap counts for this much at most. A very busy machine then runs slow, which errs safely.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromMilliseconds(250);

    private long lastReading = time.GetTimestamp();
    private TimeSpan total;

    /// <summary>The time for which the process has run since this was made.</summary>
    public TimeSpan Read()
    {
        long now = time.GetTimestamp();
        var gap = time.GetElapsedTime(lastReading, now);
        lastReading = now;
        total += gap < LongestGap ? gap : LongestGap;
        return total;
    }
}

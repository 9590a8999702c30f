using AcidSweep.Engine;

namespace AcidSweep.Tests;

public class SessionWatchTests
{
    [Fact]
    public async Task A_session_without_a_pulse_is_given_up()
    {
        var watch = new SessionWatch();
        await watch.GuardAsync(new TaskCompletionSource().Task, 0.001);
        Assert.Equal((Parting.Lost, "the session stalled; joining again"), await watch.Parted);
    }

    [Fact]
    public async Task The_first_reason_stands()
    {
        var watch = new SessionWatch();
        var guard = watch.GuardAsync(watch.Parted);
        watch.Part(Parting.Finished, "done");
        watch.Part(Parting.Lost, "stopped");
        await guard;
        Assert.Equal((Parting.Finished, "done"), await watch.Parted);
    }
}

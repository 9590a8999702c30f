namespace AcidSweep.Tests;

/// <summary>A queue of things that happen, in the order of their times.</summary>
internal sealed class VirtualClock
{
    private readonly PriorityQueue<Action, (TimeSpan Time, long Order)> agenda = new();
    private readonly List<Repeat> timers = [];
    private long scheduled;
    private TimeSpan lastNews;

    public TimeSpan Now { get; private set; }

    /// <summary>Schedules something that changes the state of the cluster, and so ends any lull.</summary>
    public void After(double seconds, Action action) => Enqueue(TimeSpan.FromSeconds(seconds), () =>
        {
            lastNews = Now;
            timers.FindAll(timer => timer.Due > Now + timer.Interval).ForEach(timer => Arm(timer, timer.Interval));
            action();
        });

    /// <summary>
    /// Repeats something for as long as it returns true. While nothing else happens it thins out to a twentieth of the
    /// lull so far, so that hours pass quickly. That can only make a scheduler slower to react.
    /// </summary>
    public void Every(TimeSpan interval, Func<bool> action)
    {
        timers.Add(new(interval, action));
        Arm(timers[^1], interval);
    }

    /// <summary>Lets time pass until a condition holds.</summary>
    public void RunUntil(Func<bool> condition, double mostSeconds)
    {
        while (!condition())
        {
            Assert.True(agenda.TryDequeue(out var action, out var when), "nothing is left to happen");
            Assert.True(when.Time.TotalSeconds < mostSeconds, "the run is stuck");
            Now = when.Time;
            action();
        }
    }

    private void Enqueue(TimeSpan delay, Action action) => agenda.Enqueue(action, (Now + delay, scheduled++));

    private void Arm(Repeat timer, TimeSpan delay)
    {
        var due = timer.Due = Now + delay;
        Enqueue(delay, () =>
        {
            if (timer.Due == due)
            {
                Fire(timer);
            }
        });
    }

    private void Fire(Repeat timer)
    {
        var sparse = (Now - lastNews) / 20;
        timer.Due = TimeSpan.Zero;
        if (timer.Action())
        {
            Arm(timer, sparse > timer.Interval ? sparse : timer.Interval);
        }
        else
        {
            timers.Remove(timer);
        }
    }

    private sealed class Repeat(TimeSpan interval, Func<bool> action)
    {
        public TimeSpan Interval => interval;

        public Func<bool> Action => action;

        public TimeSpan Due { get; set; }
    }
}

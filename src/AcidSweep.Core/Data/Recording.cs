using AcidSweep.Core;

namespace AcidSweep;

/// <summary>The times at which something was observed, in order. Equal times are allowed.</summary>
public sealed class Recording
{
    /// <summary>Makes a recording of a copy of these times.</summary>
    /// <param name="times">At least one finite time, and none before its predecessor.</param>
    /// <exception cref="InputException">They are not so.</exception>
    public Recording(params IEnumerable<double> times)
        : this([Checked(times, "times")], labels: null, window: null) { }

    internal Recording(double[][] trials, TypedValue[]? labels, TimeWindow? window)
    {
        Trials = trials;
        Labels = labels;
        Window = window;
        Count = trials.Sum(trial => trial.Length);
        if (Count == 0)
        {
            throw new InputException($"a recording needs at least one time{(window is null ? "" : " in its window")}");
        }
    }

    /// <summary>The times of each trial. Some trials may have none.</summary>
    internal double[][] Trials { get; }

    /// <summary>What each trial is called. It is null if the recording is not divided into any.</summary>
    internal TypedValue[]? Labels { get; }

    /// <summary>When every trial was watched. Without one, a trial runs from its first time to its last.</summary>
    internal TimeWindow? Window { get; }

    /// <summary>The times of all trials together.</summary>
    internal int Count { get; }

    /// <summary>The waits from each time to the next in its trial.</summary>
    internal IEnumerable<double> Gaps =>
        Trials.SelectMany(trial => trial.Skip(1).Select((time, previous) => time - trial[previous]));

    /// <summary>How many times equal the one before.</summary>
    internal int CountTies() => Gaps.Count(gap => gap == 0);

    /// <summary>Makes a recording of independent trials, which are numbered from 0.</summary>
    /// <param name="trials">The times of each, in order. At least one trial must have some.</param>
    /// <returns>The recording.</returns>
    /// <exception cref="InputException">They are not so.</exception>
    public static Recording OfTrials(params IEnumerable<IEnumerable<double>> trials)
    {
        double[][] copies = [.. trials.Select((times, i) => Checked(times, Invariant($"trials[{i}]")))];
        return new(copies, NumberedLabels(copies.Length), window: null);
    }

    /// <summary>Says when every trial was watched, so that the silence at both ends counts too.</summary>
    /// <param name="start">The first time that was watched.</param>
    /// <param name="end">The last.</param>
    /// <returns>A recording of the times in that window.</returns>
    /// <exception cref="InputException">It has no length, or no time lies in it.</exception>
    public Recording Within(double start, double end)
    {
        if (!(start < end && double.IsFinite(end - start)))
        {
            throw new InputException("a window needs a finite start, and a later end");
        }

        // Nothing was kept of what lies outside an earlier window.
        var window = new TimeWindow(Math.Max(start, Window?.Start ?? start), Math.Min(end, Window?.End ?? end));
        return new(Array.ConvertAll(Trials, trial => Array.FindAll(trial, window.Contains)), Labels, window);
    }

    internal static TypedValue[] NumberedLabels(int count) =>
        [.. Enumerable.Range(0, count).Select(number => TypedValue.OfInteger(number))];

    private static double[] Checked(IEnumerable<double> given, string name)
    {
        double[] times = [.. given];
        for (int i = 0; i < times.Length; i++)
        {
            if (!double.IsFinite(times[i]))
            {
                throw new InputException(Invariant($"{name}[{i}]: {times[i]} is not a finite number"));
            }

            if (i > 0 && times[i] < times[i - 1])
            {
                throw new InputException(
                    Invariant($"{name}[{i}]: the time {times[i]} is out of order: it comes after {times[i - 1]}")
                );
            }
        }

        return times;
    }
}

/// <summary>A stretch of time, with both of its ends.</summary>
internal readonly record struct TimeWindow(double Start, double End)
{
    public bool Contains(double time) => time >= Start && time <= End;
}

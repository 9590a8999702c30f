namespace AcidSweep.Formats;

/// <summary>Divides a file's times among its trials, and puts each trial in order.</summary>
/// <param name="times">The times, or the intervals.</param>
/// <param name="selection">The trial of each row.</param>
/// <param name="keys">What the study says of them.</param>
/// <param name="placeOf">Where a row's time stands.</param>
/// <param name="groupColumn">The header of an unused column that may be the cause of any disorder.</param>
internal sealed class TimeOrder(
    ReadTimes times,
    RowSelection selection,
    RecordingKeys keys,
    Func<int, string> placeOf,
    string? groupColumn
)
{
    private string MidnightHint =>
        times.Origin is { Dates.HasDates: false } ? " (times of day that pass midnight need their dates)" : "";

    public double[][] Trials(Action<string> note)
    {
        double[][] trials = Divide();
        if (keys.Intervals)
        {
            RefuseNegativeIntervals();
            return Array.ConvertAll(trials, AddUp);
        }

        if (trials.All(trial => IsMonotone(trial, sign: 1)))
        {
            return trials;
        }

        if (trials.All(trial => IsMonotone(trial, sign: -1)))
        {
            note($"the newest time comes first, so they are read in reverse{MidnightHint}");
            Array.ForEach(trials, Array.Reverse);
            return trials;
        }

        if (!keys.Sort)
        {
            throw FirstDisorder();
        }

        note("the times were out of order, and are sorted");
        Array.ForEach(trials, Array.Sort);
        return trials;
    }

    private static bool IsMonotone(double[] trial, int sign)
    {
        for (int i = 1; i < trial.Length; i++)
        {
            if (sign * trial[i] < sign * trial[i - 1])
            {
                return false;
            }
        }

        return true;
    }

    private double[][] Divide()
    {
        var counts = new int[selection.Labels.Length];
        times.Rows.ForEach(row => counts[selection.TrialOf(row)]++);
        double[][] trials = Array.ConvertAll(counts, count => new double[count]);
        Array.Clear(counts);
        for (int i = 0; i < times.Rows.Count; i++)
        {
            int trial = selection.TrialOf(times.Rows[i]);
            trials[trial][counts[trial]++] = times.Values[i];
        }

        return trials;
    }

    /// <summary>
    /// The first interval starts at time 0. Without a window it starts at an occurrence, as all others do, unless it is
    /// the 0 that some programs write for the first one.
    /// </summary>
    private double[] AddUp(double[] intervals)
    {
        List<double> sums = keys.Window.Count == 0 && intervals is [> 0, ..] ? [0] : [];
        double sum = 0;
        foreach (double interval in intervals)
        {
            sum += interval;
            sums.Add(sum);
        }

        return [.. sums];
    }

    private void RefuseNegativeIntervals()
    {
        if (times.Values.FindIndex(interval => interval < 0) is >= 0 and var i)
        {
            throw new InputException(
                Invariant($"{placeOf(times.Rows[i])}: the interval {times.Values[i]} is negative")
            );
        }
    }

    /// <summary>In a file that has the newest first, that is the first time which rises.</summary>
    private InputException FirstDisorder()
    {
        List<(int Position, double Before)> falls = [];
        List<(int Position, double Before)> rises = [];
        var last = new double?[selection.Labels.Length];
        foreach (var (i, time) in times.Values.Index())
        {
            int trial = selection.TrialOf(times.Rows[i]);
            if (last[trial] is { } before && time != before)
            {
                (time < before ? falls : rises).Add((i, before));
            }

            last[trial] = time;
        }

        var (position, previous) = falls.Count <= 2 * rises.Count ? falls[0] : rises[0];
        string cause = times.Origin is null
            ? Invariant($"the time {times.Values[position]} is out of order: it comes after {previous}")
            : $"the time is out of order{MidnightHint}";
        string trials = groupColumn is null ? "" : $"\"trial\" or \"where\" if '{groupColumn}' divides the rows, ";
        return new(
            $"{placeOf(times.Rows[position])}: {cause}. Add {trials}\"sort\": true if the order means nothing, "
                + "or \"intervals\": true if these are waits; counts in bins cannot be used"
        );
    }
}

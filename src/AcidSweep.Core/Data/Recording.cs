namespace AcidSweep;

/// <summary>The times at which something was observed, in order. Equal times are allowed.</summary>
public sealed class Recording
{
    /// <summary>Makes a recording of a copy of these times.</summary>
    /// <param name="times">At least one finite time, and none before its predecessor.</param>
    /// <exception cref="InputException">They are not so.</exception>
    public Recording(params IEnumerable<double> times)
    {
        Times = [.. times];
        if (Times.Length == 0)
        {
            throw new InputException("a recording needs at least one time");
        }

        for (int i = 0; i < Times.Length; i++)
        {
            if (!double.IsFinite(Times[i]))
            {
                throw new InputException(Invariant($"times[{i}]: {Times[i]} is not a finite number"));
            }

            if (i > 0 && Times[i] < Times[i - 1])
            {
                throw new InputException(
                    Invariant($"times[{i}]: the time {Times[i]} is out of order: it comes after {Times[i - 1]}")
                );
            }
        }
    }

    internal double[] Times { get; }
}

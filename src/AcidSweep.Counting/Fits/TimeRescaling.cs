namespace AcidSweep.Counting;

/// <summary>
/// The time-rescaling test of a fit. Under the right model the integrals τ of the intensity from
/// event to event are independent unit exponentials, so that 1 − e^(−τ) is uniform.
/// </summary>
internal sealed class TimeRescaling
{
    public TimeRescaling(IEventProcess process, Recording events, CancellationToken stop)
    {
        List<double> uniforms = new(events.Count);

        // The silence at the end of a window goes on in the next trial. Dropping it would leave too few long gaps.
        double hazard = 0;
        foreach (double[] trial in events.Trials)
        {
            var filter = process.StartFilter();
            double? now = events.Window?.Start;
            foreach (double time in trial)
            {
                stop.ThrowIfCancellationRequested();
                if (now is { } previous)
                {
                    uniforms.Add(-Elementary.Expm1(-hazard - filter.Wait(time - previous)));
                }

                filter.Observe();
                hazard = 0;
                now = time;
            }

            hazard += events.Window is { } window ? filter.Wait(window.End - now!.Value) : 0;
        }

        Sorted = [.. uniforms];
        Array.Sort(Sorted);
    }

    /// <summary>The numbers that should be uniform, in rising order.</summary>
    public double[] Sorted { get; }

    /// <summary>That of Kolmogorov and Smirnov from the uniform law, or NaN if there is no gap.</summary>
    public double Distance =>
        Sorted.Length == 0
            ? double.NaN
            : Sorted.Select((value, rank) => Math.Abs(value - ExpectedAt(rank))).Max() + (0.5 / Sorted.Length);

    /// <summary>The middle of the share of a uniform law that a rank stands for.</summary>
    public double ExpectedAt(int rank) => (rank + 0.5) / Sorted.Length;
}

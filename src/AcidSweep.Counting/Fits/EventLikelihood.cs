namespace AcidSweep.Counting;

/// <summary>A model's conditional intensity along given events, with the derivatives that its numbers carry.</summary>
internal interface ILikelihoodFilter<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>Goes back to the state before anything has been seen.</summary>
    void Restart();

    /// <summary>Lets time pass without an event, and returns the integral of the intensity over it.</summary>
    T Wait(double time);

    /// <summary>Takes in an event, and returns the intensity just before it.</summary>
    T Observe();
}

/// <summary>The log-likelihood of a recording: Σ ln λ̂(tᵢ−) − ∫ λ̂ dt, summed over its independent trials.</summary>
internal static class EventLikelihood
{
    /// <summary>A sum of n terms is off by about √n roundings; this allows a few for each term.</summary>
    private const int RoundingsPerTerm = 4;

    /// <summary>
    /// Its error is that of each term, and the rounding of the sum. It may pass through zero, so its tolerance is
    /// relative to at least one nat an event.
    /// </summary>
    /// <exception cref="UndefinedProcessException">The events are impossible.</exception>
    public static Estimate<T> Of<TFilter, T>(
        TFilter filter,
        Recording events,
        double errorPerEvent,
        double tolerance,
        CancellationToken stop
    )
        where TFilter : ILikelihoodFilter<T>
        where T : unmanaged, IScalar<T>
    {
        T sum = 0.0;
        foreach (double[] trial in events.Trials)
        {
            filter.Restart();
            sum += OfTrial<TFilter, T>(ref filter, trial, events.Window, stop);
        }

        if (!double.IsFinite(sum.Value))
        {
            throw new UndefinedProcessException("the events are impossible under these parameters");
        }

        int terms = events.Count + (events.Window is null ? 0 : events.Trials.Length);
        double rounding = Math.Sqrt(terms) * RoundingsPerTerm * Accuracy.Epsilon * Math.Abs(sum.Value);
        double allowed = tolerance * Math.Max(Math.Abs(sum.Value), terms);
        return new(sum, (errorPerEvent * terms) + rounding, "filter", tolerance, allowed);
    }

    /// <summary>Without a window nothing is known of the time before the first event, so that event is given.</summary>
    private static T OfTrial<TFilter, T>(
        ref TFilter filter,
        ReadOnlySpan<double> times,
        TimeWindow? window,
        CancellationToken stop
    )
        where TFilter : ILikelihoodFilter<T>
        where T : unmanaged, IScalar<T>
    {
        double now = window?.Start ?? 0;
        if (window is null && !times.IsEmpty)
        {
            filter.Observe();
            now = times[0];
            times = times[1..];
        }

        T sum = 0.0;
        foreach (double time in times)
        {
            stop.ThrowIfCancellationRequested();
            T hazard = filter.Wait(time - now);
            sum += T.Log(filter.Observe()) - hazard;
            now = time;
        }

        return window is { } watched ? sum - filter.Wait(watched.End - now) : sum;
    }
}

namespace AcidSweep.Counting;

/// <summary>The filter on its way along some events, from time 0.</summary>
/// <param name="observed">The chain.</param>
/// <param name="posterior">The posterior at the start, which it moves on.</param>
/// <param name="events">The events, in order.</param>
internal struct FilterRun(ObservedChain observed, double[] posterior, List<TimedMove> events)
{
    /// <summary>The time that it has reached.</summary>
    public double Now { get; set; }

    /// <summary>The events that it has taken in.</summary>
    public int Events { get; private set; }

    /// <summary>The number that it expected.</summary>
    public double Hazard { get; private set; }

    /// <summary>
    /// Whether it has met an event that it held impossible. It has then gone on from the stationary law.
    /// </summary>
    public bool IsLost { get; private set; }

    public void AdvanceTo(double time)
    {
        for (; Events < events.Count && events[Events].Time <= time; Events++)
        {
            WaitUntil(events[Events].Time);
            int kind = observed.Chain.Moves[events[Events].Move].Kind;
            if (!double.IsNormal(observed.Filter.Observe(Real.Over(posterior), kind).Value))
            {
                IsLost = true;
                observed.Law.CopyTo(posterior, 0);
            }
        }

        WaitUntil(time);
    }

    private void WaitUntil(double time)
    {
        Hazard += observed.Filter.Wait(Real.Over(posterior), Math.Max(time - Now, 0)).Value;
        Now = time;
    }
}

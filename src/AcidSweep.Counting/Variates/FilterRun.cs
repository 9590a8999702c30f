using System.Runtime.InteropServices;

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
        int first = Events;
        while (Events < events.Count && events[Events].Time <= time)
        {
            Events++;
        }

        var passed = CollectionsMarshal.AsSpan(events)[first..Events];
        double hazard = observed.FewStateFilter?.Advance(posterior, passed, Now, time) ?? Follow(passed, time);
        Now = time;
        if (double.IsFinite(hazard))
        {
            Hazard += hazard;
            return;
        }

        IsLost = true;
        observed.Law.CopyTo(posterior, 0);
    }

    /// <summary>The integral of the intensity, or NaN if an event was impossible.</summary>
    private readonly double Follow(ReadOnlySpan<TimedMove> passed, double end)
    {
        var state = Real.Over(posterior);
        double hazard = 0;
        double now = Now;
        foreach (var (time, move) in passed)
        {
            hazard += observed.Filter.Wait(state, Math.Max(time - now, 0)).Value;
            now = time;
            if (!double.IsNormal(observed.Filter.Observe(state, observed.Chain.Moves[move].Kind).Value))
            {
                return double.NaN;
            }
        }

        return hazard + observed.Filter.Wait(state, Math.Max(end - now, 0)).Value;
    }
}

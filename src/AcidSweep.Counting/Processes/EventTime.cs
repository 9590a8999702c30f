namespace AcidSweep.Counting;

/// <summary>A state that flows between events, and has an intensity.</summary>
internal interface IHazardFlow
{
    double Intensity(ReadOnlySpan<double> state);

    /// <summary>Moves the state along the flow, and returns the integral of the intensity on the way.</summary>
    double Advance(Span<double> state, double time);
}

/// <summary>
/// The inverse transform method: an event comes when the hazard, the integral of the intensity, reaches an exponential
/// variate. That time is found by Newton's method within a bracket.
/// </summary>
internal static class EventTime
{
    /// <summary>How closely a gap's hazard meets its variate. The noise of any simulation is far larger.</summary>
    private const double HazardTolerance = 1e-9;

    /// <summary>Newton's method needs a few. This leaves room for bisection all the way.</summary>
    private const int MaxIterations = 200;

    // Where the intensity is tiny, Newton's method would leap far past the event. So a guess is at most a multiple of
    // the last one, plus some typical gaps.
    private const double MaxGuessGrowth = 4;
    private const double MaxGapsPerGuess = 20;

    /// <summary>Returns the gap to the next event, and moves the state to just before it.</summary>
    public static double Find(IHazardFlow flow, Span<double> state, double targetHazard, double typicalRate)
    {
        // The flow only runs forwards, so every guess is reached from the lower end of the bracket.
        double low = 0;
        double high = double.PositiveInfinity;
        double hazardAtLow = 0;
        Span<double> stateAtLow = stackalloc double[state.Length];
        state.CopyTo(stateAtLow);

        double time = 0;
        double hazard = 0;
        int iterations = 0;
        while (Math.Abs(hazard - targetHazard) > HazardTolerance && iterations < MaxIterations)
        {
            double newton = time + ((targetHazard - hazard) / flow.Intensity(state));
            double farthest = (MaxGuessGrowth * time) + (MaxGapsPerGuess / typicalRate);
            double guess = Math.Min(newton, farthest);
            time = guess > low && guess < high ? guess : (low + high) / 2;

            stateAtLow.CopyTo(state);
            hazard = hazardAtLow + flow.Advance(state, time - low);
            if (hazard < targetHazard)
            {
                low = time;
                hazardAtLow = hazard;
                state.CopyTo(stateAtLow);
            }
            else
            {
                high = time;
            }

            iterations++;
        }

        return time;
    }
}

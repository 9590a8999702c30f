namespace AcidSweep.Counting;

/// <summary>
/// The states of a chain whose intensity is positive. An event rules out the others, so the posterior just after it has
/// one dimension fewer than there are of these: eq. (11) of Sinzger-D'Angelo and Koeppl.
/// </summary>
internal readonly ref struct EmittingStates
{
    public EmittingStates(Chain<Real> chain, Workspace workspace)
    {
        var states = workspace.Take<int>(chain.Size);
        var logIntensities = workspace.Take<double>(chain.Size);
        int count = 0;
        for (int state = 0; state < chain.Size; state++)
        {
            double intensity = chain.Intensities[state].Value;
            if (intensity > 0)
            {
                states[count] = state;
                logIntensities[count] = Math.Log(intensity);
                count++;
            }
        }

        States = states[..count];
        LogIntensities = logIntensities[..count];
    }

    /// <summary>Their numbers in the chain.</summary>
    public ReadOnlySpan<int> States { get; }

    public ReadOnlySpan<double> LogIntensities { get; }

    public int Count => States.Length;
}

namespace AcidSweep.Counting;

/// <summary>
/// Simulates a chain and its events together, by the direct method of Gillespie (1977). It needs no filter.
/// </summary>
/// <param name="rates">The rates between the states, by rows.</param>
/// <param name="intensities">The intensity in each state.</param>
/// <param name="law">The stationary law, which the first state is drawn from.</param>
internal sealed class JointSimulation(double[] rates, double[] intensities, double[] law)
{
    /// <summary>
    /// Over the whole path. An input far faster than its events would otherwise run for hours between them.
    /// </summary>
    private const long MaxSwitches = 200_000_000;

    /// <summary>The gaps between the events of one stationary path.</summary>
    public IEnumerable<double> Gaps(RandomStream random, CancellationToken stop)
    {
        int n = law.Length;
        double[] exitRates = [.. rates.Chunk(n).Select(row => row.Sum())];

        // Rounding may leave the law's sum just below the variate.
        int state = Math.Min(Pick(law, random.Uniform()), n - 1);
        double gap = 0;
        long switches = 0;
        while (switches < MaxSwitches)
        {
            stop.ThrowIfCancellationRequested();
            double totalRate = exitRates[state] + intensities[state];
            int next = Pick(rates.AsSpan(state * n, n), totalRate * random.Uniform());
            gap += random.Exponential() / totalRate;

            // The intensity is the part of the total that lies beyond all switches.
            bool isEvent = next == n;
            if (isEvent)
            {
                yield return gap;
                gap = 0;
            }
            else
            {
                state = next;
                switches++;
            }
        }

        throw new WorkLimitException(
            $"the simulation was cut short at the limit of {MaxSwitches} switches of the input; "
                + "\"simulation\": \"marginal\" skips them"
        );
    }

    /// <summary>
    /// The position at which the running sum of the weights passes a level, or their number if it never does.
    /// </summary>
    private static int Pick(ReadOnlySpan<double> weights, double level)
    {
        for (int position = 0; position < weights.Length; position++)
        {
            if (level < weights[position])
            {
                return position;
            }

            level -= weights[position];
        }

        return weights.Length;
    }
}

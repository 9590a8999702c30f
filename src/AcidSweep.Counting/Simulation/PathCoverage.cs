namespace AcidSweep.Counting;

/// <summary>
/// What a simulated path has missed. The scatter along a path says nothing of a rare state or a slow mode that the path
/// never saw. But the posterior probability of each state must average to its stationary probability, which is known.
/// A state counts as covered if the path confirms that, to a precision that takes many visits. Of any other, the share
/// of time that may be misplaced goes into the error.
/// </summary>
/// <remarks>A process without hidden states has one such test, of its mean intensity.</remarks>
internal sealed class PathCoverage
{
    /// <summary>That of a count of about 70 independent visits, whose law is then close to normal.</summary>
    private const double LargestRelativeError = 0.12;

    /// <summary>A share this many standard errors off shows that those are too small.</summary>
    private const double LargestDeviation = 3.5;

    private readonly double mean;
    private readonly double[] law;
    private readonly double[] intensities;

    /// <summary>For each state, its share of the time as the path has it.</summary>
    private readonly BatchMeans[] shares;

    private readonly bool hasStates;

    /// <summary>For a chain with this stationary law and these intensities.</summary>
    public PathCoverage(double mean, double[] law, double[] intensities)
    {
        this.mean = mean;
        this.law = law;
        this.intensities = intensities;
        shares = [.. law.Select(_ => new BatchMeans())];
        hasStates = law.Length > 1;
    }

    /// <summary>For a process without hidden states.</summary>
    public PathCoverage(double mean)
        : this(mean, law: [1], intensities: [mean]) { }

    /// <summary>Takes in the state at a uniform time of a gap between events.</summary>
    public void AddGap(int batch, ReadOnlySpan<double> state, double intensity, double gap)
    {
        for (int i = 0; i < shares.Length; i++)
        {
            if (!IsBright(i))
            {
                shares[i].Add(batch, hasStates ? state[i] : intensity / mean, gap);
            }
        }
    }

    /// <summary>
    /// Takes in the state just before an event. A bright state may be too brief for a time in a gap to hit, so it is
    /// sampled here: a time average of p is the mean intensity times the average of p/λ̂ over events.
    /// </summary>
    public void AddEvent(int batch, ReadOnlySpan<double> state, double intensity)
    {
        for (int i = 0; i < shares.Length; i++)
        {
            if (IsBright(i))
            {
                shares[i].Add(batch, state[i] * mean / intensity);
            }
        }
    }

    /// <summary>What the states that are not covered may add to, or take from, a time average.</summary>
    /// <param name="stake">By how much the average would change if all time were spent at a true intensity.</param>
    public double Missed(Func<double, double> stake)
    {
        double sum = 0;
        for (int i = 0; i < shares.Length; i++)
        {
            double deviation = Math.Abs(shares[i].Mean - law[i]);
            double error = shares[i].StandardError;
            bool isCovered = error <= LargestRelativeError * law[i] && deviation <= LargestDeviation * error;
            if (!isCovered)
            {
                sum += Math.Max(deviation, error) * stake(intensities[i]);
            }
        }

        return sum;
    }

    private bool IsBright(int state) => intensities[state] > mean;
}

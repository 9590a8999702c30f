namespace AcidSweep.Counting;

/// <summary>Weighted posteriors, as <see cref="Strips"/>: one for each state.</summary>
internal sealed class PosteriorTable(int states)
{
    /// <summary>A fit weights a window by this power of its weight.</summary>
    private const double FitPower = 0.4;

    private readonly AlignedBuffer probabilities = new(states * Strips.Width);
    private int count;

    /// <summary>The weights in a mean.</summary>
    public double[] Weights { get; } = new double[Strips.Samples];

    /// <summary>What a fit multiplies the rows by.</summary>
    public double[] FitWeights { get; } = new double[Strips.Samples];

    /// <summary>The states outside this have no probability in any of the posteriors.</summary>
    public (int Start, int End) Support { get; private set; }

    /// <summary>The strips of the states in <see cref="Support"/>.</summary>
    public Span<Lanes> Probabilities => probabilities.Vectors.Strip(Support.Start, Support.End - Support.Start);

    public bool IsFull => count == Strips.Samples;

    /// <summary>
    /// A fit gives what is rare far more weight than it has. It could otherwise do anything where the filter seldom
    /// goes, and so imitate a constant everywhere else.
    /// </summary>
    public static double FitWeightOf(double weight) => Math.Pow(weight, FitPower);

    /// <summary>Adds a posterior. A table that was full starts afresh.</summary>
    public void Add(ReadOnlySpan<double> posterior, double windowWeight, double timeWeight)
    {
        count = IsFull ? 0 : count;
        var (start, end) = count == 0 ? (states, 0) : Support;
        var all = probabilities.Doubles;
        for (int state = 0; state < posterior.Length; state++)
        {
            all[(state * Strips.Samples) + count] = posterior[state];
            if (posterior[state] > 0)
            {
                start = Math.Min(start, state);
                end = Math.Max(end, state + 1);
            }
        }

        Support = (start, end);
        Weights[count] = windowWeight * timeWeight;
        FitWeights[count] = FitWeightOf(windowWeight) * timeWeight;
        count++;
    }

    /// <summary>Replaces each posterior of a full table by one with the same support.</summary>
    public void Transform(Func<double[], double[]> change)
    {
        var all = probabilities.Doubles;
        var posterior = new double[states];
        for (int sample = 0; sample < Strips.Samples; sample++)
        {
            for (int state = Support.Start; state < Support.End; state++)
            {
                posterior[state] = all[(state * Strips.Samples) + sample];
            }

            double[] changed = change(posterior);
            for (int state = Support.Start; state < Support.End; state++)
            {
                all[(state * Strips.Samples) + sample] = changed[state];
            }
        }
    }

    /// <summary>A compact copy of a full table.</summary>
    public Saved Save() => new(Probabilities.ToArray(), Support, [.. Weights], [.. FitWeights]);

    public void Restore(Saved saved)
    {
        Support = saved.Support;
        saved.Probabilities.CopyTo(Probabilities);
        saved.Weights.CopyTo(Weights, 0);
        saved.FitWeights.CopyTo(FitWeights, 0);
    }

    internal sealed record Saved(
        Lanes[] Probabilities,
        (int Start, int End) Support,
        double[] Weights,
        double[] FitWeights
    );
}

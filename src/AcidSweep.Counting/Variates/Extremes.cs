namespace AcidSweep.Counting;

/// <summary>
/// Samples posteriors that are too rare for any window: those that <see cref="Refrains"/> lead to, and those of one
/// long silence. Their weights say roughly how often the filter gets so far.
/// </summary>
/// <param name="observed">The chain.</param>
/// <param name="memory">That of its filter.</param>
/// <param name="sampler">Gives the ordinary posteriors to start from, and the table.</param>
internal sealed class Extremes(ObservedChain observed, FilterMemory memory, PosteriorSampler sampler)
{
    /// <summary>It divides the samples of a table.</summary>
    public const int SamplesPerRefrain = 8;

    /// <summary>A silence is followed for the filter's memory, and for at least so many mean gaps.</summary>
    private const double GapsOfSilence = 30;

    private readonly Refrains refrains = new(observed, memory);
    private readonly double[] posterior = new double[observed.Size];

    /// <summary>Refrains that all start from the end of one window. Their weights are upper bounds.</summary>
    public PosteriorTable OfRefrains(RandomStream random)
    {
        var (start, weight) = sampler.DrawEnd(random);
        do
        {
            observed.Stop.ThrowIfCancellationRequested();
            start.CopyTo(posterior, 0);
            Repeat(refrains.Draw(start, random), weight, random);
        } while (!sampler.Table.IsFull);

        return sampler.Table;
    }

    /// <summary>
    /// A silence from an ordinary posterior, at ages that grow by one factor. A weight is the share of all time that is
    /// spent at about that age. Few refrains go this way, which every filter takes.
    /// </summary>
    public PosteriorTable OfSilence(RandomStream random)
    {
        observed.StartFilter(posterior, MoveTable.Pick(observed.Law, random.Uniform()), trust: 0);
        double meanGap = 1 / observed.MeanEventRate;
        double growth = Math.Pow(Math.Max(GapsOfSilence, memory.Time / meanGap), 1.0 / Strips.Samples);
        double offset = random.Uniform();
        var run = new FilterRun(observed, posterior, events: []);
        for (int sample = 0; sample < Strips.Samples; sample++)
        {
            double before = run.Hazard;
            run.AdvanceTo(meanGap * Math.Pow(growth, sample + offset));
            Add(run, chance: Math.Exp(-run.Hazard) * (run.Hazard - before));
        }

        return sampler.Table;
    }

    /// <summary>Chernoff's bound on the chance of a count that is so far from its mean.</summary>
    private static double ChanceOfCount(int count, double mean) =>
        Math.Exp(count - mean - (count > 0 ? count * Math.Log(count / mean) : 0));

    /// <summary>Adds a sample from within each of some repeats, which lie ever farther apart.</summary>
    private void Repeat(Refrain refrain, double weight, RandomStream random)
    {
        var run = new FilterRun(observed, posterior, refrain.Repeated(refrain.MostRepeats));
        for (int sample = 0; sample < SamplesPerRefrain; sample++)
        {
            double share = (sample + random.Uniform()) / SamplesPerRefrain;
            run.AdvanceTo(refrain.Length * (Math.Pow(1 + refrain.MostRepeats, share) - 1));
            Add(run, weight * ChanceOfCount(run.Events, run.Hazard));
        }
    }

    private void Add(in FilterRun run, double chance)
    {
        // No state can be far likelier than it is on average for more than a small share of the time.
        for (int state = 0; state < posterior.Length; state++)
        {
            chance = Math.Min(chance, observed.Law[state] / posterior[state]);
        }

        sampler.Table.Add(posterior, run.IsLost || double.IsNaN(chance) ? 0 : chance, timeWeight: 1);
    }
}

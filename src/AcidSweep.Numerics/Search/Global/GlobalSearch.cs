namespace AcidSweep.Numerics;

/// <summary>The search of a whole box. A Sobol design comes first, and then a <see cref="Portfolio"/>.</summary>
internal sealed class GlobalSearch : IBlackBoxSearch
{
    public const string MethodName = "global";
    public const int DefaultBatch = 16;

    /// <summary>The design has at least these points, and these for each variable. It fills whole rounds.</summary>
    private const int DesignPoints = 8;
    private const double DesignPointsPerVariable = 0.7;

    /// <summary>Real variables run out of new points only if their bounds are a few roundings apart.</summary>
    private const int MostEmptyRounds = 5;

    public string Name => MethodName;

    public bool IsGlobal => true;

    public Verdict Minimize(IBlackBox box, double[] start, ulong key)
    {
        var archive = new Archive(box);
        int batch = box.Batch ?? DefaultBatch;
        archive.Evaluate([start, .. Design(archive, batch, key)]);

        var portfolio = new Portfolio(archive, batch, new(key));
        bool isDiscrete = !archive.Axes.Any(axis => axis.IsContinuous);
        double allPoints = archive.Axes.Aggregate(1.0, (product, axis) => product * axis.Levels);
        int emptyRounds = 0;
        while (isDiscrete ? archive.Count < allPoints : emptyRounds < MostEmptyRounds)
        {
            int before = archive.Count;
            portfolio.RunRound();
            emptyRounds = archive.Count == before ? emptyRounds + 1 : 0;
        }

        return Verdict.Optimal;
    }

    /// <summary>The points beside the start.</summary>
    private static IEnumerable<double[]> Design(Archive archive, int batch, ulong key)
    {
        int least = DesignPoints + (int)(DesignPointsPerVariable * archive.Axes.Length);
        int rounds = (least + batch - 1) / batch;
        for (int sample = 0; sample < (rounds * batch) - 1; sample++)
        {
            yield return archive.Admit([.. archive.Axes.Select((axis, i) => axis.At(Fraction(sample, i)))]);
        }

        double Fraction(int sample, int i) =>
            Sampler.Sobol(RandomStream.Key(key, i), sample, i % Sampler.SobolDimensions);
    }
}

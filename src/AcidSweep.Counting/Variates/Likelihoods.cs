namespace AcidSweep.Counting;

/// <summary>
/// Draws likelihood vectors u: for each state, the chance of some stretch of events to come. The exact solution v of
/// the Poisson equation is an integral of φ(p·u) over all of them, so a few make a good basis for it.
/// </summary>
internal static class Likelihoods
{
    // A stretch's length is log-uniform between these shares of the filter's memory, or from its first loss on if that
    // comes sooner. Shorter ones all give nearly the same function.
    private const double ShortestShare = 0.06;
    private const double LongestShare = 1;

    // Where a vector takes less than this work, so many are drawn for each that is chosen.
    private const double MostWorkOfSpare = 50_000;
    private const int CandidatesPerVector = 4;

    /// <summary>Entries below this are alike for that choice.</summary>
    private const double LeastEntry = 1e-9;

    /// <summary>One in so many is that of a repeated refrain.</summary>
    private const int VectorsPerRefrain = 3;

    /// <summary>
    /// What is left of a vector beside the directions so far must be this share of it to make a new one.
    /// </summary>
    private const double NewDirectionShare = 1e-7;

    /// <summary>
    /// So many vectors, each with a largest entry of 1. The first are the rates of the kinds of event.
    /// </summary>
    public static double[][] Draw(ObservedChain observed, int count, FilterMemory memory, RandomStream random)
    {
        bool areCheap = memory.Time * memory.WorkPerTime < MostWorkOfSpare;
        var drawn = DrawAtRandom(observed, areCheap ? CandidatesPerVector * count : count, memory, random);
        return areCheap ? Diverse(drawn, count) : drawn;
    }

    /// <summary>
    /// The first half as they come, and then each time the one that is least like all so far. A basis that is left to
    /// chance often lacks the extreme ratios that rare posteriors need.
    /// </summary>
    private static double[][] Diverse(double[][] candidates, int count)
    {
        double[][] logs = Array.ConvertAll(candidates, u => Array.ConvertAll(u, entry => Math.Log(entry + LeastEntry)));
        double[] squares = Array.ConvertAll(logs, log => LongVectors.Dot(log, log));
        var distances = new double[candidates.Length];
        Array.Fill(distances, double.PositiveInfinity);
        var chosen = new double[count][];
        int farthest = 0;
        for (int i = 0; i < count; i++)
        {
            int next = i < count / 2 ? i : farthest;
            chosen[i] = candidates[next];
            for (int other = 0; other < candidates.Length; other++)
            {
                double distance = squares[next] + squares[other] - (2 * LongVectors.Dot(logs[next], logs[other]));
                distances[other] = Math.Min(distances[other], distance);
            }

            farthest = Array.IndexOf(distances, distances.Max());
        }

        return chosen;
    }

    private static double[][] DrawAtRandom(ObservedChain observed, int count, FilterMemory memory, RandomStream random)
    {
        var refrains = new Refrains(observed, memory);
        var walk = new HiddenWalk(observed);
        List<double[]> vectors =
        [
            .. observed.EventRates.Where(rates => rates.Max() > 0).Take(count / 2).Select(Scaled),
        ];
        double longest = LongestShare * memory.Time;
        double shortest = Math.Min(ShortestShare * memory.Time, memory.FirstLoss);
        List<TimedMove> log = [];
        while (vectors.Count < count)
        {
            observed.Stop.ThrowIfCancellationRequested();
            log.Clear();
            double length;
            if (vectors.Count % VectorsPerRefrain == 0)
            {
                var refrain = refrains.Draw(observed.Law, random);
                int repeats = 1 + random.Below(refrain.MostRepeats);
                log.AddRange(refrain.Repeated(repeats));
                length = repeats * refrain.Length;
            }
            else
            {
                length = shortest * Math.Pow(longest / shortest, random.Uniform());
                walk.Run(observed.Tempered.Draw(random), 0, length, random, log);
            }

            double[] likelihood = OfEvents(observed, log, length);
            vectors.Add(likelihood.Max() > 0 && double.IsFinite(likelihood.Sum()) ? Scaled(likelihood) : vectors[0]);
        }

        return [.. vectors];
    }

    /// <summary>
    /// Up to so many orthonormal directions in the span of some vectors, without the constant. Each is that of the
    /// vector with the largest share outside the earlier ones.
    /// </summary>
    public static double[][] MainDirections(IEnumerable<double[]> vectors, int most)
    {
        List<double[]> rests = [];
        foreach (double[] vector in vectors.Where(vector => vector.Min() < vector.Max()))
        {
            double mean = vector.Average();
            rests.Add(Normalized(Array.ConvertAll(vector, entry => entry - mean)));
        }

        List<double[]> directions = [];
        while (directions.Count < most && rests.MaxBy(Length) is { } longest && Length(longest) > NewDirectionShare)
        {
            double[] direction = Normalized(longest);
            directions.Add(direction);
            foreach (double[] rest in rests)
            {
                LongVectors.AddScaled<Real>(Real.Over(rest), -LongVectors.Dot(rest, direction), Real.Over(direction));
            }
        }

        return [.. directions];
    }

    /// <summary>By Bayes' rule, it is the reversed chain's posterior at the start, over the stationary law.</summary>
    private static double[] OfEvents(ObservedChain observed, List<TimedMove> events, double length)
    {
        double[] likelihood = [.. observed.Law];
        var posterior = Real.Over(likelihood);
        double time = length;
        for (int i = events.Count - 1; i >= 0; i--)
        {
            observed.ReversedFilter.Wait(posterior, Math.Max(time - events[i].Time, 0));
            observed.ReversedFilter.Observe(posterior, observed.Chain.Moves[events[i].Move].Kind);
            time = events[i].Time;
        }

        observed.ReversedFilter.Wait(posterior, time);
        for (int state = 0; state < likelihood.Length; state++)
        {
            likelihood[state] /= observed.Law[state];
        }

        return likelihood;
    }

    private static double Length(double[] vector) => Math.Sqrt(LongVectors.Dot(vector, vector));

    private static double[] Normalized(double[] vector) =>
        SmallAlgebra.Scaled(1 / SmallAlgebra.EuclideanNorm(vector), vector);

    private static double[] Scaled(double[] vector) => SmallAlgebra.Scaled(1 / vector.Max(), vector);
}

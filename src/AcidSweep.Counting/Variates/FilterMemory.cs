namespace AcidSweep.Counting;

/// <summary>
/// How long a filter takes to forget its start. On each of a few paths, one filter is told the first state and another
/// is not. The stationary filter knows less than the first and more than the second (Birch, 1962), so once they expect
/// the same events, both have become it.
/// </summary>
/// <param name="Time">The time until then.</param>
/// <param name="FirstLoss">The time until the first has lost a good part of its lead.</param>
/// <param name="InformationScale">A rough size of what the events tell of the state in unit time.</param>
/// <param name="WorkPerTime">What it takes to run one filter for unit time.</param>
internal readonly record struct FilterMemory(double Time, double FirstLoss, double InformationScale, double WorkPerTime)
{
    /// <summary>Few will do, since the windows have a check of their own.</summary>
    private const int Paths = 16;

    /// <summary>The first look comes after this share of the fastest state's mean stay.</summary>
    private const double FirstLook = 0.1;
    private const double LookGrowth = 1.4142135623730951;

    /// <summary>The told filter has lost a good part of its lead once the divergence is down to this share.</summary>
    private const double FirstLossShare = 0.35;

    /// <summary>The two agree if the divergence between them is this share of what there is to learn.</summary>
    private const double AgreedShare = 1e-5;

    /// <summary>A divergence below this share of the event rate is the filters' own error.</summary>
    private const double RoundingShare = 1e-13;

    /// <summary>They may agree by chance, so it takes so many looks in a row.</summary>
    private const int AgreeingLooks = 2;

    /// <summary>
    /// Measures it. If that takes too much work it is cut short, and the windows show what that costs.
    /// </summary>
    public static FilterMemory Measure(ObservedChain observed, long mostWork, RandomStream random)
    {
        var walk = new HiddenWalk(observed);
        Pair[] pairs = [.. Enumerable.Range(0, Paths).Select(_ => new Pair(observed, observed.Tempered.Draw(random)))];
        long workBefore = observed.Work;
        double time = 0;
        double information = 0;
        double largestDivergence = 0;
        double? firstLoss = null;
        int agreed = 0;
        while (agreed < AgreeingLooks && observed.Work - workBefore < mostWork)
        {
            double next = time == 0 ? FirstLook / observed.FastestRate : LookGrowth * time;
            double divergence = 0;
            information = RoundingShare * observed.MeanEventRate;
            foreach (var pair in pairs)
            {
                observed.Stop.ThrowIfCancellationRequested();
                pair.Advance(walk, time, next, random);
                divergence += pair.Weight * pair.Divergence() / Paths;
                information += pair.Weight * pair.Information() / Paths;
            }

            time = next;
            largestDivergence = Math.Max(largestDivergence, divergence);
            firstLoss ??= divergence < FirstLossShare * largestDivergence ? time : null;
            bool differ = divergence > (AgreedShare * information) + (RoundingShare * observed.MeanEventRate);
            agreed = differ ? 0 : agreed + 1;
        }

        double workPerTime = (observed.Work - workBefore) / (2 * Paths * time);
        return new(time / LookGrowth, firstLoss ?? time, information, workPerTime);
    }

    /// <summary>The divergence of Kullback and Leibler between two Poisson processes, per unit time.</summary>
    private static double DivergenceOf(double rate, double from) =>
        from > 0 ? (rate > 0 ? rate * Math.Log(rate / from) : 0) - rate + from : 0;

    /// <summary>The two filters on one path.</summary>
    private sealed class Pair
    {
        private readonly ObservedChain observed;
        private readonly double[] told;
        private readonly double[] untold;
        private readonly List<TimedMove> log = [];
        private int state;

        public Pair(ObservedChain observed, int state)
        {
            this.observed = observed;
            this.state = state;
            told = new double[observed.Size];
            untold = new double[observed.Size];
            observed.StartFilter(told, state, isTold: true);
            observed.StartFilter(untold, state, isTold: false);
            Weight = PosteriorTable.FitWeightOf(observed.Law[state] / observed.Tempered.ChanceOf(state));
        }

        public double Weight { get; }

        public void Advance(HiddenWalk walk, double start, double end, RandomStream random)
        {
            log.Clear();
            state = walk.Run(state, start, end, random, log);
            new FilterRun(observed, told, log) { Now = start }.AdvanceTo(end);
            new FilterRun(observed, untold, log) { Now = start }.AdvanceTo(end);
        }

        public double Divergence() =>
            observed.EventRates.Sum(rates =>
                DivergenceOf(LongVectors.Dot(told, rates), LongVectors.Dot(untold, rates))
            );

        /// <summary>The mean divergence of the true rates from those that the untold filter expects.</summary>
        public double Information()
        {
            double sum = 0;
            foreach (double[] rates in observed.EventRates)
            {
                double expected = LongVectors.Dot(untold, rates);
                for (int i = 0; i < rates.Length; i++)
                {
                    sum += untold[i] > 0 ? untold[i] * DivergenceOf(rates[i], expected) : 0;
                }
            }

            return sum;
        }
    }
}

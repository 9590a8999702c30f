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
    /// <summary>From each of three laws. Few will do, since the windows have a check of their own.</summary>
    private const int PathsPerLaw = 6;

    /// <summary>
    /// This power of the stationary law gives a state that is a million times rarer a sixth of the weight.
    /// </summary>
    private const double FlatPower = 1.0 / 8;

    /// <summary>The first look comes after this share of the fastest state's mean stay.</summary>
    private const double FirstLook = 0.1;
    private const double LookGrowth = 1.4142135623730951;

    /// <summary>The told filter has lost a good part of its lead once the divergence is down to this share.</summary>
    private const double FirstLossShare = 0.35;

    /// <summary>The two agree if the divergence between them is this share of what there is to learn.</summary>
    private const double AgreedShare = 1e-5;

    /// <summary>A divergence below this share of the event rate is the filters' own error.</summary>
    private const double RoundingShare = 1e-13;

    // An event may tell both the same for a moment, and a rare mode has only a path or two. So they must agree at so
    // many looks in a row, which follow each other closely.
    private const int AgreeingLooks = 8;
    private const double GrowthWhileAgreeing = 1.05;

    /// <summary>
    /// Measures it. If that takes too much work it is cut short, and the windows show what that costs.
    /// </summary>
    public static FilterMemory Measure(ObservedChain observed, long mostWork, RandomStream random)
    {
        var walk = new HiddenWalk(observed);
        Pair[] pairs = StartPairs(observed, random);
        long workBefore = observed.Work;
        double time = 0;
        double information = 0;
        double largestDivergence = 0;
        double? firstLoss = null;
        int agreed = 0;
        while (agreed < AgreeingLooks && observed.Work - workBefore < mostWork)
        {
            double growth = agreed > 0 ? GrowthWhileAgreeing : LookGrowth;
            double next = time == 0 ? FirstLook / observed.FastestRate : growth * time;
            double divergence = 0;
            information = RoundingShare * observed.MeanEventRate;
            foreach (var pair in pairs)
            {
                observed.Stop.ThrowIfCancellationRequested();
                pair.Advance(walk, time, next, random);
                divergence += pair.Weight * pair.Divergence() / pairs.Length;
                information += pair.Weight * pair.Information() / pairs.Length;
            }

            time = next;
            largestDivergence = Math.Max(largestDivergence, divergence);
            firstLoss ??= divergence < FirstLossShare * largestDivergence ? time : null;
            bool differ = divergence > (AgreedShare * information) + (RoundingShare * observed.MeanEventRate);
            agreed = differ ? 0 : agreed + 1;
        }

        double workPerTime = (observed.Work - workBefore) / (2 * pairs.Length * time);
        return new(time / LookGrowth, firstLoss ?? time, information, workPerTime);
    }

    /// <summary>
    /// Without a path from a rare state, the two filters would agree at once. So the first states are spread evenly
    /// over the stationary law, over a much flatter one, and over the states' shares of what there is to learn.
    /// </summary>
    private static Pair[] StartPairs(ObservedChain observed, RandomStream random)
    {
        var shares = new double[observed.Size];
        foreach (double[] rates in observed.EventRates)
        {
            double mean = LongVectors.Dot(observed.Law, rates);
            for (int state = 0; state < shares.Length; state++)
            {
                shares[state] += observed.Law[state] * Math.Max(DivergenceOf(rates[state], mean), 0);
            }
        }

        double[] flat = Array.ConvertAll(observed.Law, chance => Math.Pow(chance, FlatPower));
        double[][] laws = [observed.Law, flat, shares.Sum() > 0 ? shares : flat];
        laws = Array.ConvertAll(laws, weights => SmallAlgebra.Scaled(1 / weights.Sum(), weights));
        List<Pair> pairs = [];
        foreach (double[] law in laws)
        {
            double offset = random.Uniform();
            for (int path = 0; path < PathsPerLaw; path++)
            {
                int state = MoveTable.Pick(law, (path + offset) / PathsPerLaw);
                pairs.Add(new(observed, state, observed.Law[state] / laws.Average(each => each[state])));
            }
        }

        return [.. pairs];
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

        public Pair(ObservedChain observed, int state, double weight)
        {
            this.observed = observed;
            this.state = state;
            told = new double[observed.Size];
            untold = new double[observed.Size];
            observed.StartFilter(told, state, trust: 1);
            observed.StartFilter(untold, state, trust: 0);
            Weight = PosteriorTable.FitWeightOf(weight);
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

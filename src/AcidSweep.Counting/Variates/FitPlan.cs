namespace AcidSweep.Counting;

/// <summary>Where samples come from, and how many are taken from a window.</summary>
internal readonly record struct Sampling(PosteriorSampler Sampler, int PerWindow)
{
    /// <summary>A batch is a whole number of windows, and of tables.</summary>
    public int PerBatch => Math.Max(PerWindow, Strips.Samples);

    public void DrawBatch(double trust, RandomStream random, Action<PosteriorTable> whenFull) =>
        Sampler.DrawBatch(PerWindow, trust, random, whenFull);
}

/// <summary>How a fit is made.</summary>
/// <param name="Observed">The chain.</param>
/// <param name="Reward">What is fitted.</param>
/// <param name="Memory">That of the filter.</param>
/// <param name="HasSlopes">Whether the fit gives slopes.</param>
/// <param name="Functions">How many functions its basis has.</param>
internal sealed record FitPlan(
    ObservedChain Observed,
    Reward Reward,
    FilterMemory Memory,
    bool HasSlopes,
    int Functions
)
{
    // A fit needs no exact law, but must have seen all that the average will meet. So it takes many short windows, with
    // more weight on rare states. These are their burn-in and their length, as shares of the filter's memory.
    private const double FitBurnIn = 0.3;
    private const double FitLength = 0.3;
    private const double PlainShareInFit = 0.25;

    /// <summary>The average's windows are sampled for so many memories, after a burn-in of one.</summary>
    private const double AverageLength = 2;

    // The samples of a window, in the fit and in the average.
    private const int FewestInFit = 8;
    private const int MostInFit = 16;
    private const int FewestInAverage = 16;
    private const int MostInAverage = 128;

    public Sampling ForFit() =>
        Balanced(new(Observed.Law, PlainShareInFit), FitBurnIn, FitLength, FewestInFit, MostInFit);

    public Sampling ForAverage() =>
        Balanced(Observed.Tempered, burnIn: 1, AverageLength, FewestInAverage, MostInAverage);

    /// <summary>A window gets about as much work in its samples as it takes to filter.</summary>
    private Sampling Balanced(TemperedLaw states, double burnIn, double length, int fewest, int most)
    {
        double workPerWindow = (burnIn + length) * Memory.Time * Memory.WorkPerTime;
        int perWindow = fewest;
        while (perWindow < most && 2 * perWindow * VariateBasis.WorkPerSample(Observed, Functions) < workPerWindow)
        {
            perWindow *= 2;
        }

        return new(new(Observed, states, burnIn * Memory.Time, length * Memory.Time), perWindow);
    }
}

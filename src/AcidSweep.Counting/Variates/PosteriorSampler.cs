using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Samples the stationary posterior, by running the filter along <see cref="WindowPaths"/>. Half of a window's samples
/// are evenly spaced. The others are even in the logarithm of the time since the last event: with stiff rates the
/// posterior moves fast just after one, and that brief stretch holds a large part of any function's change.
/// </summary>
internal sealed class PosteriorSampler
{
    private readonly ObservedChain observed;
    private readonly WindowPaths paths;
    private readonly double burnIn;
    private readonly double duration;
    private readonly double[] posterior;
    private readonly List<(double Time, double Weight)> samples = [];

    /// <summary>For each gap of a window, how much the logarithm of its age grows over its sampled part.</summary>
    private readonly List<double> logAgeSpans = [];

    public PosteriorSampler(ObservedChain observed, TemperedLaw states, double burnIn, double length)
    {
        this.observed = observed;
        this.burnIn = burnIn;
        duration = burnIn + length;
        paths = new(observed, states, burnIn, duration);
        posterior = new double[observed.Size];
        Table = new(observed.Size);
    }

    /// <summary>The samples that were drawn last.</summary>
    public PosteriorTable Table { get; }

    /// <summary>Draws windows until <see cref="Table"/> is full, and is so again whenever a window has ended.</summary>
    /// <param name="perWindow">The samples of a window, a power of two.</param>
    /// <param name="trust">How far the filter believes the first state of each.</param>
    /// <param name="random">The source of the draws.</param>
    /// <param name="whenFull">Is called each time that the table is full.</param>
    public void DrawBatch(int perWindow, double trust, RandomStream random, Action<PosteriorTable> whenFull)
    {
        do
        {
            observed.Stop.ThrowIfCancellationRequested();
            var window = paths.Draw(random);
            ChooseTimes(window.Events, perWindow / 2, random);
            Follow(window, trust, whenFull);
        } while (!Table.IsFull);
    }

    /// <summary>The posterior at the end of one more window, and that window's weight.</summary>
    public (double[] Posterior, double Weight) DrawEnd(RandomStream random)
    {
        var window = paths.Draw(random);
        observed.StartFilter(posterior, window.FirstState, trust: 0);
        new FilterRun(observed, posterior, window.Events).AdvanceTo(duration);
        return ([.. posterior], window.Weight);
    }

    private void Follow(Window window, double trust, Action<PosteriorTable> whenFull)
    {
        observed.StartFilter(posterior, window.FirstState, trust);
        var run = new FilterRun(observed, posterior, window.Events);
        foreach (var (time, weight) in samples)
        {
            // A filter is lost if the path took more steps in one gap than its series has terms. That is as rare.
            run.AdvanceTo(time);
            Table.Add(posterior, run.IsLost ? 0 : window.Weight, weight);
            if (Table.IsFull)
            {
                whenFull(Table);
            }
        }
    }

    /// <summary>
    /// Fills <see cref="samples"/> with so many times of each sort, by systematic sampling. Their weights undo the
    /// density of both sorts together.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private void ChooseTimes(List<TimedMove> events, int count, RandomStream random)
    {
        double length = duration - burnIn;
        double totalLogAge = 0;
        logAgeSpans.Clear();
        for (int gap = 0; gap <= events.Count; gap++)
        {
            var (born, start, end) = SampledPart(events, gap);
            logAgeSpans.Add(start < end ? LogAge(end - born) - (start > born ? LogAge(start - born) : 0) : 0);
            totalLogAge += logAgeSpans[gap];
        }

        samples.Clear();
        double evenOffset = random.Uniform();
        double ageOffset = random.Uniform();
        int even = 0;
        int aged = 0;
        double passed = 0;
        for (int gap = 0; gap <= events.Count; gap++)
        {
            var (born, start, end) = SampledPart(events, gap);
            if (start >= end)
            {
                continue;
            }

            for (; even < count && EvenTime(even) <= end; even++)
            {
                Add(EvenTime(even), born);
            }

            double before = passed;
            passed += logAgeSpans[gap];
            for (; aged < count && AgeLevel(aged) <= passed; aged++)
            {
                double age = Elementary.Expm1(LogAge(start - born) + AgeLevel(aged) - before) / observed.FastestRate;
                Add(Math.Min(born + age, end), born);
            }
        }

        samples.Sort();

        double EvenTime(int i) => Math.Min(burnIn + (length * (i + evenOffset) / count), duration);

        double AgeLevel(int i) => totalLogAge * ((i + ageOffset) / count);

        void Add(double time, double born)
        {
            double ageDensity = 1 / ((1 / observed.FastestRate) + time - born) / totalLogAge;
            samples.Add((time, 2 / (1 + (length * ageDensity))));
        }
    }

    /// <summary>When the gap before an event began, and the part of it after the burn-in.</summary>
    private (double Born, double Start, double End) SampledPart(List<TimedMove> events, int gap)
    {
        double born = gap == 0 ? 0 : events[gap - 1].Time;
        return (born, Math.Max(born, burnIn), gap == events.Count ? duration : events[gap].Time);
    }

    private double LogAge(double age) => Math.Log(1 + (observed.FastestRate * age));
}

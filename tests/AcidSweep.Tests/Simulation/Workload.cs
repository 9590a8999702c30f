namespace AcidSweep.Tests;

/// <summary>
/// A study as the scheduler meets it: stretches of points that take the same time, and that may fail.
/// </summary>
internal sealed class Workload
{
    private static readonly TableSchema Table = new(TableSchema.Main, [TableSchema.Status, TableSchema.Message]);

    /// <summary>For each stretch and for the end: its first index, and the seconds of all points before it.</summary>
    private readonly List<long> starts = [0];
    private readonly List<double> secondsBefore = [0];

    public long Points => starts[^1];

    public double TotalSeconds => secondsBefore[^1];

    /// <summary>The points that fail on any node.</summary>
    public IndexSet Failing { get; } = new();

    /// <summary>
    /// Durations from a microsecond to hours: alike, spread over decades, or in steps along the grid.
    /// </summary>
    public static Workload Draw(Random random, int threads, bool withFailures)
    {
        const double LeastMakespan = 30;
        var workload = new Workload();
        double typical = LogUniform(random, 1e-6, 1e4);
        int shape = random.Next(4);
        int leastStretches = (int)(threads * LogUniform(random, 1, 8));
        while (workload.starts.Count <= leastStretches || workload.TotalSeconds < LeastMakespan * threads)
        {
            double seconds = shape switch
            {
                0 => typical,
                1 => typical * LogUniform(random, 0.5, 2),
                2 => typical * LogUniform(random, 0.01, 3),
                _ => LogUniform(random, 1e-6, 1e4),
            };
            long count = (long)Math.Max(LogUniform(random, 0.1, 3) / seconds, 1);
            workload.Add(shape == 3 && random.Next(4) == 0 ? count + threads : count, seconds);
            if (withFailures && random.Next(8) == 0)
            {
                workload.Add(random.Next(1, 6), seconds * LogUniform(random, 1e-3, 1), fails: true);
            }
        }

        return workload;
    }

    public static double LogUniform(Random random, double least, double most) =>
        least * Math.Pow(most / least, random.NextDouble());

    public Workload Add(long count, double seconds, bool fails = false)
    {
        if (fails)
        {
            Failing.Add(new(Points, Points + count));
        }

        secondsBefore.Add(TotalSeconds + (count * seconds));
        starts.Add(Points + count);
        return this;
    }

    public double SecondsOf(IndexRange range) => SecondsBefore(range.End) - SecondsBefore(range.Start);

    /// <summary>The point at which a thread is after some seconds in a range. It stays at the last.</summary>
    public long PointAfter(IndexRange range, double seconds)
    {
        double reached = SecondsBefore(range.Start) + seconds;
        int stretch = Math.Min(LastAtOrBelow(secondsBefore, reached), starts.Count - 2);
        double within = (reached - secondsBefore[stretch]) / SecondsEach(stretch);
        return (long)Math.Clamp(starts[stretch] + within, range.Start, range.End - 1);
    }

    /// <summary>
    /// When a scheduler without any overhead is done that gives each next point to the first free thread.
    /// </summary>
    public double GreedyMakespan(int threads)
    {
        // Quick points are dealt in handfuls, which moves the result by no more than a handful's time.
        const double HandfulSeconds = 0.01;
        var freeAt = new PriorityQueue<double, double>(Enumerable.Repeat((0.0, 0.0), threads));
        for (int stretch = 0; stretch < starts.Count - 1; stretch++)
        {
            long handful = (long)Math.Max(HandfulSeconds / SecondsEach(stretch), 1);
            for (long left = starts[stretch + 1] - starts[stretch]; left > 0; left -= handful)
            {
                double end = freeAt.Dequeue() + (Math.Min(left, handful) * SecondsEach(stretch));
                freeAt.Enqueue(end, end);
            }
        }

        return freeAt.UnorderedItems.Max(thread => thread.Element);
    }

    /// <summary>
    /// Every failed point has a row. Of a run of others only the last has, which keeps billions cheap.
    /// </summary>
    public RowBatch RowsOf(IndexRange range, bool allFail)
    {
        var rows = new RowBuffer(Table);
        long next = range.Start;
        foreach (var good in allFail ? [] : Failing.Missing(range))
        {
            AddFailures(good.Start);
            rows.Set(rows.Add(good.End - 1), 0, "ok");
            next = good.End;
        }

        AddFailures(range.End);
        return new(range, [rows]);

        void AddFailures(long end)
        {
            for (; next < end; next++)
            {
                rows.Set(rows.Add(next), 0, "failed");
            }
        }
    }

    private static int LastAtOrBelow<T>(List<T> sorted, T value)
    {
        int found = sorted.BinarySearch(value);
        return found >= 0 ? found : ~found - 1;
    }

    private double SecondsEach(int stretch) =>
        (secondsBefore[stretch + 1] - secondsBefore[stretch]) / (starts[stretch + 1] - starts[stretch]);

    private double SecondsBefore(long index)
    {
        int stretch = Math.Min(LastAtOrBelow(starts, index), starts.Count - 2);
        return secondsBefore[stretch] + ((index - starts[stretch]) * SecondsEach(stretch));
    }
}

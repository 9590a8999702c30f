using System.Diagnostics;

namespace AcidSweep.Benchmarks;

/// <summary>The timing, and the grid of rates, that all measurements share.</summary>
internal static class Measuring
{
    private const int FewestCalls = 3;
    private const int Rounds = 5;
    private const double LowestRate = 0.01;
    private const double HighestRate = 10;

    /// <summary>
    /// The seconds of the fastest of repeated calls. They go on long enough for the runtime to have optimized the code.
    /// </summary>
    public static double Fastest(Action action, double seconds = 1.5)
    {
        double best = double.PositiveInfinity;
        var clock = Stopwatch.StartNew();
        for (int call = 0; call < FewestCalls || clock.Elapsed.TotalSeconds < seconds; call++)
        {
            long start = Stopwatch.GetTimestamp();
            action();
            best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }

    /// <summary>
    /// The same for long actions. They take turns, so that a slow spell of the machine meets them all.
    /// </summary>
    public static Dictionary<string, double> FastestInTurn(Dictionary<string, Action> actions)
    {
        var best = actions.Keys.ToDictionary(name => name, _ => double.PositiveInfinity);
        for (int round = 0; round < Rounds; round++)
        {
            foreach (var (name, action) in actions)
            {
                long start = Stopwatch.GetTimestamp();
                action();
                best[name] = Math.Min(best[name], Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }

        return best;
    }

    /// <summary>The seconds of an action too short to time alone.</summary>
    public static double FastestOfRepeated(Action action, int repeats)
    {
        return Fastest(Repeat) / repeats;

        void Repeat()
        {
            for (int i = 0; i < repeats; i++)
            {
                action();
            }
        }
    }

    public static Values RateRange(int count) => Values.Range(LowestRate, HighestRate, count, AxisScale.Log);

    /// <summary>The values of <see cref="RateRange"/>, for measurements that bypass studies.</summary>
    public static double[] Rates(int count) =>
        [.. Enumerable.Range(0, count).Select(i => LowestRate * Math.Pow(HighestRate / LowestRate, i / (count - 1.0)))];

    /// <summary>A sweep over a square grid of both rates.</summary>
    public static SweepStudy RateGrid(string model, int side, double dark, Derivatives? derivatives = null) =>
        new()
        {
            Model = model,
            Parameters =
            {
                ["k_on"] = RateRange(side),
                ["k_off"] = RateRange(side),
                ["dark"] = dark,
            },
            Derivatives = derivatives,
        };

    /// <summary>Solves a study on this thread, into rows that are thrown away.</summary>
    public static void Solve(Job job)
    {
        using var solver = job.CreateSolver();
        long next = 0;
        while (next < job.Shape.Points)
        {
            using var batch = solver.Solve(new(next, job.Shape.Points), TimeSpan.MaxValue, default);
            next = batch.Range.End;
        }
    }
}

using static AcidSweep.Benchmarks.Measuring;

namespace AcidSweep.Benchmarks;

/// <summary>Whole runs, with actors and files, in a process that is warm.</summary>
internal static class Throughput
{
    /// <summary>Seconds for nine million dark-current points.</summary>
    public static Dictionary<string, double> DarkCurrent()
    {
        const int Side = 3000;
        const int PointsOfTask = 8 * Side;
        const double Dark = 0.1;
        double[] rates = Rates(Side);
        var study = RateGrid("telegraph", Side, Dark);
        var twoThreads = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        return FastestInTurn(
            new()
            {
                ["bare"] = () =>
                    Parallel.For(
                        0,
                        Side * Side / PointsOfTask,
                        twoThreads,
                        () => new TelegraphGrid(rates, Dark),
                        SolveTask,
                        _ => { }
                    ),
                ["two workers"] = () => Run(study, workers: 2),
                ["one worker"] = () => Run(study, workers: 1),
            }
        );

        static TelegraphGrid SolveTask(int task, ParallelLoopState state, TelegraphGrid grid)
        {
            grid.Solve(new(task * PointsOfTask, (task + 1) * PointsOfTask));
            return grid;
        }
    }

    private static void Run(Study study, int workers)
    {
        string folder = Directory.CreateTempSubdirectory().FullName;
        new Sweeper { Node = new() { Workers = workers } }
            .RunAsync(study, folder)
            .GetAwaiter()
            .GetResult();
        Directory.Delete(folder, recursive: true);
    }
}

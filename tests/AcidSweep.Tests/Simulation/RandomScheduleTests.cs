using System.Globalization;
using Xunit.Abstractions;

namespace AcidSweep.Tests;

/// <summary>Seeded clusters, workloads and faults. scripts/simulate-scheduler.sh runs a thousand of each.</summary>
public class RandomScheduleTests(ITestOutputHelper output)
{
    private static readonly int Schedules = int.Parse(
        Environment.GetEnvironmentVariable("SIMULATED_SCHEDULES") ?? "60",
        CultureInfo.InvariantCulture
    );

    [Fact]
    public void Without_faults_the_makespan_is_within_a_tenth_of_a_greedy_schedulers()
    {
        List<double> ratios = [];
        ForEachSeed(random =>
        {
            int[] threads = DrawThreads(random);
            var workload = Workload.Draw(random, threads.Sum(), withFailures: false);
            var cluster = new SimulatedCluster(workload);
            Array.ForEach(threads, count => cluster.AddNode(count));
            ratios.Add(cluster.Finish() / workload.GreedyMakespan(threads.Sum()));
            Assert.InRange(ratios[^1], 0, 1.1);
        });
        ratios.Sort();
        output.WriteLine(
            $"{Schedules} makespans over greedy: median {ratios[Schedules / 2]:f4}, worst {ratios[^1]:f4}"
        );
    }

    [Fact]
    public void Any_faults_end_with_the_rows_of_an_undisturbed_run()
    {
        int losses = 0;
        ForEachSeed(random =>
        {
            int[] threads = DrawThreads(random);
            var workload = Workload.Draw(random, threads.Sum(), withFailures: random.Next(2) == 0);
            double makespan = workload.GreedyMakespan(threads.Sum());
            var cluster = new SimulatedCluster(workload);
            Array.ForEach(threads, count => cluster.AddNode(count));
            for (int faults = random.Next(1, 13); faults > 0; faults--)
            {
                cluster.Clock.After(makespan * random.NextDouble(), () => Disturb(cluster, random, makespan));
            }

            cluster.Finish(mostSeconds: 1000 * makespan);
            Assert.Equal(workload.Failing.Ranges, cluster.Failed.Ranges);
            losses += cluster.Events.Count(entry => entry.Kind == AcidSweep.Storage.EventKind.Loss);
        });
        Assert.True(losses > Schedules, "the faults did not meet the runs");
        output.WriteLine($"{Schedules} fault schedules with {losses} lost nodes: the same rows in all");
    }

    private static int[] DrawThreads(Random random) =>
        [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => (int)Workload.LogUniform(random, 1, 17))];

    private static void ForEachSeed(Action<Random> check) =>
        Assert.All(Enumerable.Range(0, Schedules), seed => check(new Random(seed)));

    private static void Disturb(SimulatedCluster cluster, Random random, double makespan)
    {
        var connected = cluster.Nodes.FindAll(node => node.Account is not null);
        var good = connected.FindAll(node => !node.IsBroken);
        if (good.Count == 0)
        {
            return;
        }

        // A broken node that is alone before any point has worked cannot be told from a study that fails.
        int fault = random.Next(7);
        if (good.Count == 1 || fault >= 4)
        {
            connected.FindAll(node => node.IsBroken).ForEach(node => cluster.Kill(node));
        }

        var victim = good[random.Next(good.Count)];
        double seconds = Workload.LogUniform(random, 1, makespan);
        cluster.RestartSeconds = seconds;
        switch (fault)
        {
            case 0 or 1:
                cluster.Kill(victim, saysGoodbye: fault == 1);
                break;
            case 2:
                cluster.CutOff(victim, seconds);
                break;
            case 3:
                cluster.AddNode(random.Next(1, 5), slowness: Workload.LogUniform(random, 1, 100));
                break;
            case 4:
                cluster.AddNode(random.Next(1, 5), isBroken: true);
                break;
            case 5:
                good.ForEach(node => cluster.CutOff(node, seconds));
                break;
            default:
                cluster.CrashCoordinator(seconds);
                break;
        }
    }
}

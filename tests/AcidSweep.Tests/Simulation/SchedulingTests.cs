using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Tests;

/// <summary>The scheduler's rules, one at a time, in virtual hours.</summary>
public class SchedulingTests
{
    private const double Hour = 3600;

    [Fact]
    public void As_many_points_as_threads_all_start_as_their_nodes_join_and_none_is_repeated()
    {
        var cluster = new SimulatedCluster(new Workload().Add(12, Hour));
        cluster.AddNode(4);
        cluster.Clock.After(5, () => cluster.AddNode(4));
        cluster.Clock.After(600, () => cluster.AddNode(6));

        Near(Hour + 600, cluster.Finish(), 1);
        AssertEachStartedOnce(cluster);
    }

    [Fact]
    public void Long_points_behind_quick_ones_are_spread_over_all_threads()
    {
        var cluster = new SimulatedCluster(new Workload().Add(1_000_000, 1e-6).Add(8, Hour).Add(1_000_000, 1e-6));
        cluster.AddNode(4);
        cluster.AddNode(5);

        Near(Hour, cluster.Finish(), 5);
    }

    [Fact]
    public void Ten_thousand_threads_are_kept_busy_on_points_of_a_second()
    {
        const int Nodes = 100;
        const int ThreadsOfNode = 100;
        const int PointsOfThread = 40;
        var cluster = new SimulatedCluster(new Workload().Add(Nodes * ThreadsOfNode * PointsOfThread, 1));
        for (int node = 0; node < Nodes; node++)
        {
            cluster.AddNode(ThreadsOfNode);
        }

        Assert.InRange(PointsOfThread / cluster.Finish(), 0.95, 1);
    }

    [Fact]
    public void A_point_is_copied_only_once_it_is_late_and_the_loser_is_cancelled()
    {
        var cluster = new SimulatedCluster(new Workload().Add(3, Hour));
        cluster.AddNode(1, slowness: 100);
        cluster.AddNode(2);

        Assert.InRange(cluster.Finish(), 4 * Hour, 4.5 * Hour);
        Assert.Equal(4, cluster.Starts.Count);
        Assert.Single(cluster.Events, entry => entry.Cause.Contains("late"));
    }

    [Fact]
    public void Two_lost_nodes_leave_the_rest_parallel()
    {
        var cluster = new SimulatedCluster(new Workload().Add(16, Hour)) { RestartSeconds = 10 };
        cluster.AddNode(16);
        cluster.Clock.After(100, () => cluster.Kill(cluster.Nodes[^1]));
        cluster.Clock.After(210, () => cluster.Kill(cluster.Nodes[^1]));

        Near(Hour + 220, cluster.Finish(), 1);
    }

    [Theory]
    [InlineData(true, 100, 100, 50)]
    [InlineData(false, 100, 100, 9)]
    [InlineData(false, 100, 1000, 25)]
    public void Preemption_is_not_held_against_a_point(bool saysGoodbye, double oneLife, double otherLife, int deaths)
    {
        var cluster = new SimulatedCluster(new Workload().Add(5, 1).Add(1, Hour)) { RestartSeconds = 10 };
        cluster.AddNode(1);
        double time = 0;
        for (int death = 0; death < deaths; death++)
        {
            time += death % 2 == 0 ? oneLife : otherLife;
            cluster.Clock.After(time, () => cluster.Kill(cluster.Nodes[^1], saysGoodbye));
        }

        cluster.Finish();
        Assert.Equal(deaths + 1, cluster.Nodes.Count);
        Assert.Equal(0, cluster.Failed.Count);
    }

    /// <summary>The first death may take a quick lease's rows with it, and then counts against that lease.</summary>
    [Theory]
    [InlineData(100_000, 1e-3, 54_321, 1, Suspicion.StrikesToConvict + 1)]
    [InlineData(100_000, 1e-3, 54_321, 4, Suspicion.StrikesToConvict + 1)]
    [InlineData(40, Hour, 7, 16, 8)]
    [InlineData(1, 1, 0, 1, Suspicion.StrikesToConvictWithoutProgress)]
    public void Only_the_point_that_kills_workers_is_given_up(
        long points,
        double seconds,
        long poison,
        int threads,
        int mostDeaths
    )
    {
        var cluster = new SimulatedCluster(new Workload().Add(points, seconds)) { Poison = poison, RestartSeconds = 7 };
        cluster.AddNode(threads);

        cluster.Finish();
        Assert.Equal([IndexRange.Of(poison)], cluster.Failed.Ranges);
        Assert.InRange(cluster.Nodes.Count(node => !node.IsAlive), Suspicion.StrikesToConvict, mostDeaths);
    }

    [Theory]
    [InlineData(0.5, 0, 0)]
    [InlineData(Hour, 0, 0)]
    [InlineData(Hour, 0, 8)]
    [InlineData(Hour, 2 * Hour, 0)]
    public void A_node_on_which_everything_fails_is_excluded(double seconds, double brokenJoins, double goodJoins)
    {
        var workload = new Workload().Add(1, 0.1, fails: true).Add(39, seconds);
        var cluster = new SimulatedCluster(workload);
        cluster.Clock.After(goodJoins, () => cluster.AddNode(2));
        cluster.Clock.After(brokenJoins, () => cluster.AddNode(2, isBroken: true));

        Assert.InRange(cluster.Finish(), 0, goodJoins + (21 * seconds) + 1);
        Assert.Equal(workload.Failing.Ranges, cluster.Failed.Ranges);
        string broken = cluster.Nodes.Single(node => node.IsBroken).Identity.Name;
        Assert.Equal(
            [broken],
            cluster.Events.Where(entry => entry.Kind == EventKind.Exclusion).Select(entry => entry.Node)
        );
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 40)]
    [InlineData(2, 1)]
    [InlineData(3, 2)]
    [InlineData(3, 1000)]
    public void A_study_that_fails_everywhere_ends_and_excludes_nobody(int nodes, int points)
    {
        var cluster = new SimulatedCluster(new Workload().Add(points, 0.02, fails: true));
        Enumerable.Range(0, nodes).ToList().ForEach(_ => cluster.AddNode(2));

        cluster.Finish(mostSeconds: 15);
        Assert.Equal(points, cluster.Failed.Count);
        Assert.DoesNotContain(cluster.Events, entry => entry.Kind == EventKind.Exclusion);
    }

    [Fact]
    public void Broken_nodes_do_not_confirm_each_other_nor_profit_from_true_failures_before_any_success()
    {
        var workload = new Workload().Add(4, 0.1 * Hour, fails: true).Add(20, Hour);
        var cluster = new SimulatedCluster(workload);
        cluster.AddNode(4);
        cluster.AddNode(1, isBroken: true);
        cluster.AddNode(1, isBroken: true);

        cluster.Finish();
        Assert.Equal(workload.Failing.Ranges, cluster.Failed.Ranges);
    }

    [Fact]
    public void An_outage_on_every_node_costs_no_row_and_no_node()
    {
        var cluster = new SimulatedCluster(new Workload().Add(100, 60));
        cluster.AddNode(2);
        cluster.AddNode(2);
        cluster.Clock.After(150, () => cluster.Nodes.ForEach(node => node.IsBroken = true));
        cluster.Clock.After(400, () => cluster.Nodes.ForEach(node => node.IsBroken = false));

        Assert.InRange(cluster.Finish(), 1500, 2000);
        Assert.Equal(0, cluster.Failed.Count);
        Assert.Equal(2, cluster.Events.Count(entry => entry.Cause == "it works again"));
    }

    [Fact]
    public void A_region_of_true_failures_costs_little()
    {
        var workload = new Workload().Add(4, Hour).Add(1000, 1, fails: true).Add(4, Hour);
        var cluster = new SimulatedCluster(workload);
        cluster.AddNode(1);
        cluster.AddNode(1);

        Near(workload.GreedyMakespan(2), cluster.Finish(), 10);
        AssertEachStartedOnce(cluster);
    }

    [Theory]
    [InlineData(0.5 * Hour, 60)]
    [InlineData(0.5 * Hour, Hour)]
    [InlineData(Hour + 0.01, 60)]
    public void Points_go_on_while_the_coordinator_is_down_and_none_is_solved_again(double crash, double secondsDown)
    {
        var cluster = new SimulatedCluster(new Workload().Add(12, Hour));
        cluster.AddNode(2);
        cluster.AddNode(4);
        cluster.Clock.After(crash, () => cluster.CrashCoordinator(secondsDown));

        cluster.Finish();
        AssertEachStartedOnce(cluster);
    }

    [Fact]
    public void A_node_that_was_cut_off_takes_its_points_back_from_those_that_began_them_again()
    {
        var cluster = new SimulatedCluster(new Workload().Add(2, Hour));
        var cutOff = cluster.AddNode(2);
        cluster.AddNode(2);
        cluster.Clock.After(0.5 * Hour, () => cluster.CutOff(cutOff, seconds: 60));

        Near(Hour, cluster.Finish(), 1);
    }

    private static void AssertEachStartedOnce(SimulatedCluster cluster) =>
        Assert.Equal(cluster.Workload.Points, cluster.Starts.Sum(start => start.Range.Length));
}

using AcidSweep.Engine;
using CsCheck;
using Microsoft.Extensions.Logging.Abstractions;

namespace AcidSweep.Tests;

public class LeaseLedgerTests
{
    private static readonly TimeSpan Millisecond = TimeSpan.FromMilliseconds(1);

    [Fact]
    public void Every_index_is_accepted_once_whatever_workers_do() =>
        ForAll(Gen.Select(Gen.Int[1, 3000], Gen.Int), 200, sample =>
        {
            var (total, seed) = sample;
            var stored = new IndexRange(total / 3, total / 2);
            var accepted = RunAtRandom(Open(total, SingleRound.Instance, stored), new Random(seed));
            Assert.Equal(Indices(new(0, total)), accepted.Concat(Indices(stored)).Order());
        });

    [Fact]
    public void A_second_round_waits_for_the_first_whatever_workers_do_and_whatever_is_stored() =>
        ForAll(Gen.Select(Gen.Int[10, 3000], Gen.Int), 200, sample =>
        {
            var (total, seed) = sample;
            var random = new Random(seed);
            int boundary = random.Next(1, total);
            int storedStart = random.Next(total / 2) * random.Next(2);
            var stored = new IndexRange(storedStart, storedStart + random.Next(total / 2));

            var accepted = RunAtRandom(Open(total, new TwoRounds(boundary), stored), random);
            Assert.Equal(Indices(new(0, total)), accepted.Concat(Indices(stored)).Order());
            Assert.All(accepted.SkipWhile(index => index < boundary), index => Assert.True(index >= boundary));
        });

    [Fact]
    public void A_short_round_of_a_long_plan_is_shared_among_the_threads()
    {
        var ledger = Open(1_000_000, new TwoRounds(boundary: 80));
        var node = ledger.Join(new("node", 2, Local: true), default);
        while (ledger.Next(node, default) is { } lease)
        {
            Assert.InRange(lease.Range.Length, 1, 10);
            Settle(ledger, lease, lease.Range, TimeSpan.Zero);
        }

        Assert.True(ledger.OpenRanges());
        Assert.Equal(80, ledger.Next(node, default).Range.Start);
    }

    [Theory]
    [InlineData(0, 0, "opens none")]
    [InlineData(0, 11, "does not have")]
    [InlineData(-1, 5, "does not have")]
    public void A_plan_that_opens_nothing_or_too_much_is_a_fault(long start, long end, string cause)
    {
        var error = Assert.Throws<InvalidOperationException>(() => Open(10, new FixedRound(new(start, end))));
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Leases_of_quick_points_grow_to_their_target()
    {
        var ledger = Open(1_000_000, SingleRound.Instance);
        var node = ledger.Join(new("node", 1, Local: false), default);

        // At 100 points a millisecond, a lease of 40 ms has 4,000.
        long largest = 0;
        while (ledger.Next(node, default) is { } lease)
        {
            Settle(ledger, lease, lease.Range, Millisecond * (lease.Range.Length / 100.0));
            largest = Math.Max(largest, lease.Range.Length);
        }

        Assert.InRange(largest, 3_900, 4_100);
        Assert.True(ledger.Complete);
    }

    [Fact]
    public void A_silent_node_may_have_been_killed_by_its_point_so_that_is_not_copied()
    {
        var ledger = Open(2, SingleRound.Instance);
        var silent = ledger.Join(new("silent", 1, Local: false), default);
        var idle = ledger.Join(new("idle", 1, Local: false), default);
        var stuck = ledger.Next(silent, default);
        var other = ledger.Next(idle, default);
        Settle(ledger, other, other.Range, Millisecond);

        var later = TimeSpan.FromSeconds(2);
        ledger.FindLateLeases(later);
        Assert.Null(ledger.Next(idle, later));

        silent.LastHeard = later;
        ledger.FindLateLeases(later);
        var copy = ledger.Next(idle, later);
        Assert.Equal([stuck.Range], Settle(ledger, copy, copy.Range, Millisecond));
        Assert.Equal([stuck], ledger.TakeCancellations());
        Assert.Empty(Settle(ledger, stuck, stuck.Range, Millisecond));
    }

    private static LeaseLedger Open(long total, IRounds rounds, IndexRange stored = default)
    {
        var ledger = new LeaseLedger(total, rounds, new IndexSet(stored), NullLogger.Instance);
        ledger.OpenRanges();
        return ledger;
    }

    private static IndexRange[] Settle(LeaseLedger ledger, OpenLease lease, IndexRange solved, TimeSpan took)
    {
        ledger.Close(lease, solved, took, default);
        ledger.NoteDuration(took);
        return ledger.MarkDone(solved);
    }

    private static void Supply(LeaseLedger ledger, NodeAccount node, TimeSpan now)
    {
        node.LastHeard = now;
        ledger.FindLateLeases(now);
        while (ledger.Next(node, now) is not null)
        {
            Assert.InRange(node.Leases.Count, 1, 2 * node.Threads);
        }
    }

    /// <summary>Three nodes join, leave, vanish and solve parts of leases. It returns the indices in order.</summary>
    private static List<long> RunAtRandom(LeaseLedger ledger, Random random)
    {
        List<long> accepted = [];
        var now = TimeSpan.Zero;
        while (!ledger.Complete)
        {
            Assert.True(now.TotalHours < 10, "the ledger is stuck");
            var node =
                ledger.Nodes.Count < 3
                    ? ledger.Join(new("node", random.Next(1, 4), Local: false), now)
                    : ledger.Nodes[random.Next(3)];
            ledger.OpenRanges();
            Supply(ledger, node, now);
            if (random.Next(20) == 0)
            {
                var convicted = ledger.Leave(node, vanished: random.Next(2) == 0, now).Convicted;
                accepted.AddRange(convicted.SelectMany(item => ledger.MarkDone(item.Range)).SelectMany(Indices));
            }
            else if (node.Leases.Count > 0)
            {
                var lease = node.Leases.Values.ElementAt(random.Next(node.Leases.Count));
                var range = lease.Item.Range;
                var solved = range with { End = range.End - random.NextInt64(range.Length) };
                accepted.AddRange(Settle(ledger, lease, solved, Millisecond).SelectMany(Indices));
            }

            now += 300 * Millisecond;
        }

        return accepted;
    }

    private static IEnumerable<long> Indices(IndexRange range) =>
        Enumerable.Range((int)range.Start, (int)range.Length).Select(index => (long)index);
}

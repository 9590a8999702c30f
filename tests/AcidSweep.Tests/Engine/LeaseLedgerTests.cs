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
        var node = ledger.Join("node", 2, local: true, default);
        while (NextLease(ledger, node) is { } lease)
        {
            Assert.InRange(lease.Range.Length, 1, 10);
            ledger.Settle(node, lease.Id, lease.Range, TimeSpan.Zero);
        }

        Assert.True(ledger.OpenRanges());
        Assert.Equal(80, NextLease(ledger, node).Range.Start);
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
    public void Only_the_point_that_kills_workers_is_given_up()
    {
        const long Poison = 54_321;
        var ledger = Open(100_000, SingleRound.Instance);
        List<long> givenUp = [];
        int deaths = 0;
        while (!ledger.Complete)
        {
            var node = ledger.Nodes.SingleOrDefault() ?? ledger.Join("node", 4, local: false, default);
            Supply(ledger, node, default);
            var (id, oldest) = node.Leases.MinBy(pair => pair.Key);
            if (oldest.Item.Range.Contains(Poison))
            {
                deaths++;
                givenUp.AddRange(ledger.Leave(node, vanished: true, default));
            }
            else
            {
                ledger.Settle(node, id, oldest.Item.Range, Millisecond);
            }
        }

        Assert.Equal([Poison], givenUp);
        Assert.Equal(WorkItem.MaxStrikes, deaths);
    }

    [Fact]
    public void A_fast_node_takes_more_and_repeats_a_stragglers_last_item()
    {
        var ledger = Open(1_000_000, SingleRound.Instance);
        var slow = ledger.Join("slow", 1, local: false, default);
        var fast = ledger.Join("fast", 1, local: false, default);
        var stuck = NextLease(ledger, slow);
        var queued = NextLease(ledger, slow);

        // At 100 points a millisecond, a lease of 40 ms has 4,000.
        long largest = 0;
        while (NextLease(ledger, fast) is { } lease)
        {
            ledger.Settle(fast, lease.Id, lease.Range, Millisecond * (lease.Range.Length / 100.0));
            largest = Math.Max(largest, lease.Range.Length);
        }

        Assert.InRange(largest, 3_900, 4_100);

        // A silent node may have been killed by its item, so that is not copied.
        var later = TimeSpan.FromSeconds(2);
        Assert.Null(NextLease(ledger, fast, later));
        Assert.Null(NextLease(ledger, slow, later));
        ledger.Settle(slow, queued.Id, queued.Range, Millisecond);

        var copy = NextLease(ledger, fast, later);
        Assert.Equal([stuck.Range], ledger.Settle(fast, copy.Id, copy.Range, Millisecond));
        Assert.Empty(ledger.Settle(slow, stuck.Id, stuck.Range, Millisecond));
        Assert.True(ledger.Complete);
    }

    private static LeaseLedger Open(long total, IRounds rounds, IndexRange stored = default)
    {
        var ledger = new LeaseLedger(total, rounds, new IndexSet(stored), NullLogger.Instance);
        ledger.OpenRanges();
        return ledger;
    }

    private static Lease NextLease(LeaseLedger ledger, NodeAccount node, TimeSpan now = default) =>
        ledger.Next(node, now, justHeard: true);

    private static void Supply(LeaseLedger ledger, NodeAccount node, TimeSpan now)
    {
        while (NextLease(ledger, node, now) is not null)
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
                    ? ledger.Join("node", random.Next(1, 4), local: false, now)
                    : ledger.Nodes[random.Next(3)];
            ledger.OpenRanges();
            Supply(ledger, node, now);
            if (random.Next(20) == 0)
            {
                accepted.AddRange(ledger.Leave(node, vanished: random.Next(2) == 0, now));
            }
            else if (node.Leases.Count > 0)
            {
                var (id, lease) = node.Leases.ElementAt(random.Next(node.Leases.Count));
                var range = lease.Item.Range;
                var solved = range with { End = range.End - random.NextInt64(range.Length) };
                accepted.AddRange(ledger.Settle(node, id, solved, Millisecond).SelectMany(Indices));
            }

            now += 300 * Millisecond;
        }

        return accepted;
    }

    private static IEnumerable<long> Indices(IndexRange range) =>
        Enumerable.Range((int)range.Start, (int)range.Length).Select(index => (long)index);
}

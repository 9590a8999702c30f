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
            var accepted = RunAtRandom(Open(total, stored), new Random(seed));
            Assert.Equal(Indices(new(0, total)), accepted.Concat(Indices(stored)).Order());
        });

    [Fact]
    public void Tickets_go_before_points_and_keep_their_calls_when_they_are_lost()
    {
        var tickets = new Tickets(points: 10, models: 1);
        ModelCall[] calls = [.. Enumerable.Range(0, 3).Select(number => new ModelCall(7, 0, number, [number], []))];
        var ledger = Open(10);
        ledger.Open(CallRound.ItemOf(new(tickets.Of(calls[0]), tickets.Of(calls[2]) + 1), calls));
        var lost = ledger.Join(new("lost", 2, Local: false), default);
        Supply(ledger, lost, default);
        ledger.Leave(lost, vanished: false, default);

        var node = ledger.Join(new("node", 4, Local: true), default);
        Supply(ledger, node, default);
        var items = node.Leases.Values.OrderBy(lease => lease.Id).Select(lease => lease.Item).ToArray();
        Assert.Equal(calls, items[..3].SelectMany(item => item.Calls));
        Assert.All(items[..3], item => Assert.Equal(IndexRange.Of(7), item.Points));
        Assert.Equal(IndexRange.Of(0), items[3].Range);
    }

    [Fact]
    public void Leases_of_quick_points_grow_to_their_target()
    {
        var ledger = Open(1_000_000);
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
        var ledger = Open(2);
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

    private static LeaseLedger Open(long total, IndexRange stored = default)
    {
        var ledger = new LeaseLedger(total, new IndexSet(stored), NullLogger.Instance);
        ledger.Open(new(new(0, total)));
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

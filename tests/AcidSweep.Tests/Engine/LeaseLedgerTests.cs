using AcidSweep.Engine;
using CsCheck;

namespace AcidSweep.Tests;

public class LeaseLedgerTests
{
    private static readonly TimeSpan Millisecond = TimeSpan.FromMilliseconds(1);

    [Fact]
    public void Every_index_is_accepted_once_whatever_workers_do() =>
        ForAll(Gen.Select(Gen.Int[1, 3000], Gen.Int), 200, c =>
        {
            var (total, random) = (c.Item1, new Random(c.Item2));
            var ledger = new LeaseLedger(total, new(new IndexRange(total / 3, total / 2)));
            List<long> accepted = [.. Indices(new(total / 3, total / 2))];
            for (var now = TimeSpan.Zero; !ledger.Complete; now += 300 * Millisecond)
            {
                Assert.True(now.TotalHours < 10, "the ledger is stuck");
                var node =
                    ledger.Nodes.Count < 3
                        ? ledger.Join("n", random.Next(1, 4), local: false, now)
                        : ledger.Nodes[random.Next(3)];
                while (ledger.Next(node, now, justHeard: true) is not null)
                {
                    Assert.InRange(node.Leases.Count, 1, 2 * node.Threads);
                }

                if (random.Next(20) == 0)
                {
                    accepted.AddRange(ledger.Leave(node, vanished: random.Next(2) == 0, now));
                }
                else if (
                    node.Leases.Count > 0
                    && node.Leases.ElementAt(random.Next(node.Leases.Count)) is var (id, lease)
                )
                {
                    var range = lease.Item.Range;
                    accepted.AddRange(
                        ledger
                            .Settle(
                                node,
                                id,
                                range with
                                {
                                    End = range.End - random.NextInt64(range.Length),
                                },
                                Millisecond
                            )
                            .SelectMany(Indices)
                    );
                }
            }

            Assert.Equal(Indices(new(0, total)), accepted.Order());
        });

    [Fact]
    public void Only_the_point_that_kills_workers_is_given_up()
    {
        const long Poison = 54_321;
        var ledger = new LeaseLedger(100_000, new());
        List<long> abandoned = [];
        int deaths = 0;
        while (!ledger.Complete)
        {
            var node = ledger.Nodes.Count == 0 ? ledger.Join("n", 4, local: false, default) : ledger.Nodes[0];
            while (ledger.Next(node, default, justHeard: true) is not null)
            {
                Assert.NotEmpty(node.Leases);
            }

            var (id, lease) = node.Leases.MinBy(pair => pair.Key);
            if (Indices(lease.Item.Range).Contains(Poison))
            {
                deaths++;
                abandoned.AddRange(ledger.Leave(node, vanished: true, default));
            }
            else
            {
                ledger.Settle(node, id, lease.Item.Range, Millisecond);
            }
        }

        Assert.Equal([Poison], abandoned);
        Assert.Equal(LeaseLedger.MaxStrikes, deaths);
    }

    [Fact]
    public void A_fast_node_takes_more_and_repeats_a_stragglers_last_item()
    {
        var ledger = new LeaseLedger(1_000_000, new());
        NodeAccount slow = ledger.Join("slow", 1, false, default),
            fast = ledger.Join("fast", 1, false, default);
        Lease stuck = ledger.Next(slow, default, true),
            queued = ledger.Next(slow, default, true);
        long largest = 0;
        while (ledger.Next(fast, default, true) is { } lease)
        {
            ledger.Settle(fast, lease.Id, lease.Range, Millisecond * (lease.Range.Length / 100.0));
            largest = Math.Max(largest, lease.Range.Length);
        }

        Assert.InRange(largest, 3_900, 4_100);

        // A silent node may have been killed by its item, so that is not copied.
        Assert.Null(ledger.Next(fast, TimeSpan.FromSeconds(2), true));
        Assert.Null(ledger.Next(slow, TimeSpan.FromSeconds(2), true));
        ledger.Settle(slow, queued.Id, queued.Range, Millisecond);
        var copy = ledger.Next(fast, TimeSpan.FromSeconds(2), true);
        Assert.Equal([stuck.Range], ledger.Settle(fast, copy.Id, copy.Range, Millisecond));
        Assert.Empty(ledger.Settle(slow, stuck.Id, stuck.Range, Millisecond));
        Assert.True(ledger.Complete);
    }

    private static IEnumerable<long> Indices(IndexRange range) =>
        Enumerable.Range((int)range.Start, (int)range.Length).Select(i => (long)i);
}

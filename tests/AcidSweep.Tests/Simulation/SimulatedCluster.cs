using AcidSweep.Engine;
using AcidSweep.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace AcidSweep.Tests;

/// <summary>The real <see cref="Scheduler"/>, with a simulated network, disk and clock around it.</summary>
internal sealed class SimulatedCluster : ISchedulerOutput
{
    private const double Latency = 0.0005;
    private const double SecondsToNoticeLoss = 6;
    private const double SecondsToCommit = 0.05;
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200);

    private readonly Dictionary<NodeAccount, SimulatedNode> members = [];
    private readonly List<RowBatch> uncommitted = [];
    private Scheduler scheduler;
    private TimeSpan sessionStart;

    public SimulatedCluster(Workload workload)
    {
        Workload = workload;
        StartCoordinator(nodesExpectedBack: 0);
    }

    public VirtualClock Clock { get; } = new();

    public Workload Workload { get; }

    public List<SimulatedNode> Nodes { get; } = [];

    /// <summary>A point that kills the node that reaches it.</summary>
    public long? Poison { get; init; }

    /// <summary>The seconds after which a node that was killed is started again, if it is.</summary>
    public double? RestartSeconds { get; set; }

    /// <summary>What is on the disk, and which of it has failed.</summary>
    public IndexSet Stored { get; } = new();

    public IndexSet Failed { get; } = new();

    /// <summary>Every range that a thread has taken up.</summary>
    public List<(TimeSpan Time, SimulatedNode Node, IndexRange Range)> Starts { get; } = [];

    public List<(EventKind Kind, string Node, string Cause)> Events { get; } = [];

    public bool CoordinatorIsUp => scheduler is not null;

    private TimeSpan SessionTime => Clock.Now - sessionStart;

    public SimulatedNode AddNode(int threads, bool isBroken = false, double slowness = 1)
    {
        var node = new SimulatedNode(this, threads) { IsBroken = isBroken, Slowness = slowness };
        Nodes.Add(node);
        Connect(node);
        Clock.Every(Liveness.BeatInterval, () =>
        {
            Deliver(node.Account, new WorkerAlive());
            return node.IsAlive;
        });
        return node;
    }

    /// <summary>Runs to the end, and returns the seconds that it took.</summary>
    public double Finish(double mostSeconds = 1e8)
    {
        Clock.RunUntil(() => scheduler?.Complete ?? false, mostSeconds);
        Commit(uncommitted.Count);
        Assert.Equal(Workload.Points, Stored.Count);
        return Clock.Now.TotalSeconds;
    }

    /// <summary>The node's process ends, with or without a goodbye.</summary>
    public void Kill(SimulatedNode node, bool saysGoodbye = false)
    {
        if (!node.IsAlive)
        {
            return;
        }

        var account = node.Account;
        node.Die();
        var notice = saysGoodbye ? new WorkerGone(Vanished: false, "it left") : WorkerGone.Silent;
        Clock.After(saysGoodbye ? Latency : SecondsToNoticeLoss, () => Deliver(account, notice));
        if (RestartSeconds is { } seconds)
        {
            Clock.After(seconds, () => AddNode(node.Identity.Threads, slowness: node.Slowness));
        }
    }

    /// <summary>The node loses its session, and works on by itself until it can join again.</summary>
    public void CutOff(SimulatedNode node, double seconds)
    {
        var account = node.Account;
        node.Detach();
        node.IsCutOff = true;
        Clock.After(SecondsToNoticeLoss, () => Deliver(account, WorkerGone.Silent));
        Clock.After(seconds, () =>
        {
            node.IsCutOff = false;
            Connect(node);
        });
    }

    /// <summary>The coordinator dies with all that it has not committed, and is started again.</summary>
    public void CrashCoordinator(double secondsDown)
    {
        int connected = members.Count;
        scheduler = null;
        members.Clear();
        uncommitted.Clear();
        Nodes.ForEach(node => node.Detach());
        Clock.After(secondsDown, () =>
        {
            StartCoordinator(connected);
            foreach (var (position, node) in Nodes.Where(node => node.IsAlive).Index())
            {
                Clock.After(0.5 * position, () => Connect(node));
            }
        });
    }

    void ISchedulerOutput.Send(NodeAccount node, object message)
    {
        var target = members[node];
        Clock.After(Latency, () =>
        {
            if (target.Account == node)
            {
                target.Receive(message);
            }
        });
    }

    void ISchedulerOutput.Store(NodeAccount node, RowBatch batch) => uncommitted.Add(batch);

    void ISchedulerOutput.StoreFatal(NodeAccount lastNode, WorkItem item, string why) =>
        uncommitted.Add(Workload.RowsOf(IndexRange.Of(item.Range.Start), allFail: true));

    void ISchedulerOutput.Removed(NodeAccount node) => members.Remove(node);

    void ISchedulerOutput.Say(string news) { }

    void ISchedulerOutput.Log(EventKind kind, NodeAccount node, string cause, IndexRange? points) =>
        Events.Add((kind, node.Name, cause));

    private void StartCoordinator(int nodesExpectedBack)
    {
        var ledger = new LeaseLedger(Workload.Points, Stored, NullLogger.Instance);
        ledger.Open(new(new(0, Workload.Points)));
        var patience = Liveness.From(new()).TimeToReturn;
        var own = scheduler = new(ledger, new(JudgesNodes: true, nodesExpectedBack, patience), this);
        sessionStart = Clock.Now;
        Clock.Every(TickInterval, () => IfStill(own, () => own.Review(SessionTime)));
        Clock.Every(Coordinator.CommitInterval, () => IfStill(own, () => BeginCommit(own)));
    }

    private bool IfStill(Scheduler own, Action action)
    {
        if (scheduler == own)
        {
            action();
        }

        return scheduler == own;
    }

    private void BeginCommit(Scheduler own)
    {
        int batches = uncommitted.Count;
        if (batches == 0)
        {
            return;
        }

        own.BeginCommit();
        Clock.After(SecondsToCommit, () => IfStill(own, () =>
            {
                Commit(batches);
                own.EndCommit();
            }));
    }

    private void Commit(int batches)
    {
        foreach (var batch in uncommitted.Take(batches))
        {
            Assert.False(Stored.Overlaps(batch.Range), "an index is stored twice");
            Stored.Add(batch.Range);
            var rows = batch.MainTable;
            foreach (int row in Enumerable.Range(0, rows.Count).Where(row => rows.Texts(0)[row] != "ok"))
            {
                Failed.Add(IndexRange.Of(rows.Indices[row]));
            }

            batch.Dispose();
        }

        uncommitted.RemoveRange(0, batches);
    }

    private void Connect(SimulatedNode node)
    {
        if (scheduler is null || !node.IsAlive || node.IsCutOff || node.Account is not null)
        {
            return;
        }

        node.Attach(message =>
        {
            if (message is WorkerReady ready)
            {
                node.Account = scheduler.Join(ready, SessionTime);
                members[node.Account] = node;
                scheduler.Review(SessionTime);
                return;
            }

            // What is on its way when a session ends is lost.
            var account = node.Account;
            Clock.After(Latency, () => Deliver(node.Account == account ? account : null, message));
        });
    }

    private void Deliver(NodeAccount account, object message)
    {
        if (account is not null && members.ContainsKey(account))
        {
            scheduler.Receive(account, message, SessionTime);
        }
    }
}

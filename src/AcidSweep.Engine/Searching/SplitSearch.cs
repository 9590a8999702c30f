namespace AcidSweep.Engine;

/// <summary>
/// One search that runs beside the coordinator, on a thread of its own, since a method of search is written as a plain
/// loop. It spends nearly all its time waiting for evaluations.
/// </summary>
/// <param name="point">Its index.</param>
/// <param name="tell">Takes its messages for the coordinator.</param>
internal sealed class SplitSearch(long point, Action<object> tell) : ICallBroker
{
    /// <summary>It runs no solver, and needs room only for the study's own expressions.</summary>
    private const int StackBytes = 4 << 20;

    /// <summary>It is also the monitor that guards itself.</summary>
    private readonly Queue<RowBuffer> inbox = new();

    /// <summary>Whether all of its evaluations are made in this session and through this.</summary>
    public bool IsFresh { get; set; } = true;

    /// <summary>The time that workers have spent on its calls.</summary>
    public TimeSpan Computing { get; set; }

    /// <summary>The node that made its latest evaluation.</summary>
    public NodeAccount? LastNode { get; set; }

    public void Start(ISearchPlan plan, CancellationToken stop) =>
        new Thread(() => Run(plan, stop), StackBytes) { IsBackground = true, Name = "search" }.Start();

    /// <summary>Takes over evaluations, whether or not it has started or asked for them.</summary>
    public void Deliver(RowBuffer rows)
    {
        lock (inbox)
        {
            inbox.Enqueue(rows);
            Monitor.Pulse(inbox);
        }
    }

    public void Request(IReadOnlyList<ModelCall> calls) => tell(new CallsWanted(calls));

    public RowBuffer Receive(CancellationToken stop)
    {
        using var waking = stop.Register(Wake);
        lock (inbox)
        {
            while (inbox.Count == 0 && !stop.IsCancellationRequested)
            {
                Monitor.Wait(inbox);
            }

            stop.ThrowIfCancellationRequested();
            return inbox.Dequeue();
        }
    }

    private void Wake()
    {
        lock (inbox)
        {
            Monitor.Pulse(inbox);
        }
    }

    private void Run(ISearchPlan plan, CancellationToken stop)
    {
        try
        {
            tell(new SearchEnded(point, plan.Search(point, this, stop)));
        }
        catch (Exception error)
        {
            // This stops the run, unless the error came of its stopping already.
            tell(new SearchEnded(point, Batch: null, error));
        }
    }
}

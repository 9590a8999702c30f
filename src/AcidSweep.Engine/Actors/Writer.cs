using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>
/// Owns the result files, on a thread of its own. After a failure it writes nothing more, so what is on disk stays
/// whole.
/// </summary>
internal sealed class Writer(IResultSink sink, EngineServices services) : UntypedActor
{
    private readonly ILogger logger = services.LoggerFor<Writer>();
    private long pointsSinceCheckpoint;
    private bool closed;

    public static Props Props(IResultSink sink, EngineServices services) =>
        Akka.Actor.Props.Create<Writer>(sink, services).WithDispatcher(ActorSystems.WriterDispatcher);

    protected override void OnReceive(object message)
    {
        if (closed)
        {
            return;
        }

        try
        {
            switch (message)
            {
                case Begin:
                    sink.Begin();
                    break;
                case RunEvent entry:
                    sink.Log(entry);
                    break;
                case OutputFound file:
                    sink.ForgetModelFile(file.Name);
                    break;
                case Store store:
                    OnStore(store.Batch);
                    break;
                case StoreEvaluations store:
                    OnStoreEvaluations(store.Rows);
                    break;
                case Checkpoint checkpoint:
                    OnCheckpoint(checkpoint);
                    break;
            }
        }
        catch (Exception error)
        {
            Close(error);
        }
    }

    private void OnStore(RowBatch batch)
    {
        // The sink may dispose of the batch at once, so it is measured first.
        long cells = batch.Cells;
        pointsSinceCheckpoint += batch.Range.Length;
        sink.Add(batch);
        Sender.Tell(new Stored(cells));
    }

    private void OnStoreEvaluations(RowBuffer rows)
    {
        long cells = rows.Cells;
        sink.AddEvaluations(rows);
        Sender.Tell(new Stored(cells));
    }

    private void OnCheckpoint(Checkpoint checkpoint)
    {
        long start = services.Time.GetTimestamp();
        sink.Commit(checkpoint.Session, checkpoint.Last);
        if (pointsSinceCheckpoint > 0)
        {
            var took = services.Time.GetElapsedTime(start);
            logger.Committed(took.TotalMilliseconds, pointsSinceCheckpoint);
            pointsSinceCheckpoint = 0;
        }

        if (checkpoint.Last)
        {
            Close(error: null);
        }
        else
        {
            Sender.Tell(new Committed());
        }
    }

    private void Close(Exception? error)
    {
        closed = true;
        try
        {
            sink.Dispose();
        }
        finally
        {
            Sender.Tell(new WriterClosed(error));
        }
    }
}

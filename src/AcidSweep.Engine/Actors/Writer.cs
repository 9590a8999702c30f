namespace AcidSweep.Engine;

/// <summary>Owns the result files, on a thread of its own. After a failure it writes nothing more, so what is on disk stays whole.</summary>
internal sealed class Writer(IResultSink sink) : UntypedActor
{
    public static Props Props(IResultSink sink) =>
        Akka.Actor.Props.Create<Writer>(sink).WithDispatcher(ActorSystems.WriterDispatcher);

    protected override void OnReceive(object message)
    {
        try
        {
            switch (message)
            {
                case Store store:
                    var stored = new Stored(store.Batch.Cells);
                    sink.Add(store.Batch);
                    Sender.Tell(stored);
                    break;
                case Checkpoint checkpoint:
                    sink.Commit();
                    sink.Record(checkpoint.Session);
                    if (checkpoint.Last)
                    {
                        Close(null);
                    }

                    break;
            }
        }
        catch (Exception error)
        {
            Close(error);
        }
    }

    private void Close(Exception? error)
    {
        Become(_ => { });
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

namespace AcidSweep.Engine;

/// <summary>
/// The actor of one node's <see cref="Crew"/> for one session. The crew computes, and may go on when this has stopped.
/// </summary>
/// <param name="crew">The threads.</param>
/// <param name="coordinator">The coordinator, or what stands in for it on this machine.</param>
/// <param name="trial">What must succeed before the node says that it is ready. It may block.</param>
internal sealed class Worker(Crew crew, IActorRef coordinator, Action<CancellationToken>? trial)
    : UntypedActor,
        IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private Action<object>? send;

    public static Props Props(Crew crew, IActorRef coordinator, Action<CancellationToken>? trial = null) =>
        Akka.Actor.Props.Create<Worker>(crew, coordinator, trial);

    /// <summary>A trial that each of a job's models starts, for a run that will discard results if they do.</summary>
    public static Action<CancellationToken> TrialOf(Job job) =>
        stop =>
        {
            foreach (var model in job.Plan.Models)
            {
                model.TryStart(stop);
            }
        };

    /// <summary>Ends the session. The token stays usable, since a trial may take a while.</summary>
    public void Dispose()
    {
        stop.Cancel();
        if (send is not null)
        {
            crew.Detach(send);
        }
    }

    protected override void PreStart()
    {
        if (trial is null)
        {
            Attach();
            return;
        }

        Tasks
            .OnOwnThread(RunTrial)
            .PipeTo(Self, failure: error => new WorkerUnusable(error.GetBaseException().Message));
    }

    protected override void PostStop() => Dispose();

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case TrialPassed:
                Attach();
                break;
            case WorkerUnusable:
                coordinator.Tell(message);
                break;
            default:
                crew.Receive(message);
                break;
        }
    }

    private TrialPassed RunTrial()
    {
        trial!(stop.Token);
        return new();
    }

    private void Attach()
    {
        // Self is only known on the actor's own thread.
        var self = Self;
        send = message => coordinator.Tell(message, self);
        crew.Attach(send);
    }

    private sealed record TrialPassed;
}

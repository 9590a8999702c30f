namespace AcidSweep.Studies;

/// <summary>
/// Runs the starts of a search one after another, and then enters their calls in the ledger in the order that
/// <see cref="Lockstep"/> would have made them. The tables are the same, and a model of microseconds is spared the
/// threads. It suits only a search without a budget, since a budget ends all starts in the same round.
/// </summary>
/// <param name="source">The ledger's source.</param>
/// <param name="point">The point's index.</param>
/// <param name="model">The model's position.</param>
internal sealed class Rehearsal(OwnEvaluations source, long point, int model)
{
    /// <inheritdoc cref="Lockstep.Run(IModelCalls, int, int, Action{int, IModelCalls})"/>
    public void Run(IModelCalls calls, int starts, int width, Action<int, IModelCalls> runStart)
    {
        var transcripts = new Transcript[starts];
        for (int start = 0; start < starts; start++)
        {
            transcripts[start] = new(this);
            runStart(start, transcripts[start]);
        }

        foreach (var (inputs, evaluations) in InLockstep(transcripts, width))
        {
            source.Expect(evaluations);
            calls.Call(inputs);
        }

        Array.ForEach(transcripts, transcript => transcript.Successor = calls);
    }

    /// <summary>The lanes take turns, and one whose start has ended goes on with the next start.</summary>
    private static IEnumerable<Round> InLockstep(Transcript[] transcripts, int width)
    {
        Queue<Transcript> unstarted = new(transcripts);
        Queue<IEnumerator<Round>> lanes = new(Enumerable.Range(0, width).Select(_ => RoundsOfLane()));
        while (lanes.TryDequeue(out var lane))
        {
            if (lane.MoveNext())
            {
                yield return lane.Current;
                lanes.Enqueue(lane);
            }
        }

        IEnumerator<Round> RoundsOfLane()
        {
            while (unstarted.TryDequeue(out var transcript))
            {
                foreach (var round in transcript.Rounds)
                {
                    yield return round;
                }
            }
        }
    }

    private Evaluation Make(CallInput input) =>
        source.MakeEarly(new(point, model, Number: 0, input.Variables, input.Stretches));

    private readonly record struct Round(IReadOnlyList<CallInput> Inputs, Evaluation[] Evaluations);

    /// <summary>One start's way to the model, which notes its rounds.</summary>
    private sealed class Transcript(Rehearsal owner) : IModelCalls
    {
        public List<Round> Rounds { get; } = [];

        /// <summary>Takes the calls that come after all starts have ended.</summary>
        public IModelCalls? Successor { get; set; }

        public Evaluation[] Call(IReadOnlyList<CallInput> inputs)
        {
            if (Successor is not null)
            {
                return Successor.Call(inputs);
            }

            Evaluation[] evaluations = [.. inputs.Select(owner.Make)];
            Rounds.Add(new(inputs, evaluations));
            return evaluations;
        }
    }
}

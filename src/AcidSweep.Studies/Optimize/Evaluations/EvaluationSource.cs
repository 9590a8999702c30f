namespace AcidSweep.Studies;

/// <summary>The evaluations of one point that are known and not yet counted, and the means to get more.</summary>
internal abstract class EvaluationSource
{
    protected Dictionary<(int Model, int Number), Evaluation> Known { get; } = [];

    public Evaluation? Find(int model, int number) => Known.GetValueOrDefault((model, number));

    public Evaluation Take(int model, int number)
    {
        Known.Remove((model, number), out var evaluation);
        return evaluation!;
    }

    /// <summary>Returns once the numbers of these calls are known, though perhaps with other variables.</summary>
    public abstract void Obtain(IReadOnlyList<ModelCall> calls);
}

/// <summary>That of a whole search, which makes its calls itself.</summary>
/// <param name="make">Makes one. The call's number does not matter to it.</param>
/// <param name="store">Writes one's row.</param>
internal sealed class OwnEvaluations(Func<ModelCall, Evaluation> make, Action<ModelCall, Evaluation> store)
    : EvaluationSource
{
    private readonly Queue<Evaluation> expected = [];

    /// <summary>Makes a call that has no number yet. It is stored when it has been <see cref="Expect"/>ed.</summary>
    public Evaluation MakeEarly(ModelCall call) => make(call);

    /// <summary>Says that the next calls are these, which were made early.</summary>
    public void Expect(Evaluation[] evaluations)
    {
        foreach (var evaluation in evaluations)
        {
            expected.Enqueue(evaluation);
        }
    }

    public override void Obtain(IReadOnlyList<ModelCall> calls)
    {
        foreach (var call in calls)
        {
            var evaluation = expected.TryDequeue(out var early) ? early : make(call);
            store(call, evaluation);
            Known[(call.Model, call.Number)] = evaluation;
        }
    }
}

/// <summary>That of a split search, which waits for the workers.</summary>
/// <param name="broker">The way to them.</param>
/// <param name="columns">How their rows are read.</param>
/// <param name="callers">One for each model.</param>
/// <param name="stop">Ends the wait.</param>
internal sealed class BrokeredEvaluations(
    ICallBroker broker,
    EvaluationColumns columns,
    ModelCaller[] callers,
    CancellationToken stop
) : EvaluationSource
{
    public override void Obtain(IReadOnlyList<ModelCall> calls)
    {
        broker.Request(calls);
        foreach (var call in calls)
        {
            while (!Known.ContainsKey((call.Model, call.Number)))
            {
                Receive();
            }
        }
    }

    private void Receive()
    {
        using var rows = broker.Receive(stop);
        for (int position = 0; position < rows.Count; position++)
        {
            var row = new RowSlot(rows, position);
            var (model, number) = columns.KeyOf(row);
            Known[(model, number)] = columns.Read(row, model, callers[model]);
        }
    }
}

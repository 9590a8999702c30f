namespace AcidSweep.Studies;

/// <summary>
/// One worker's evaluator of a bound model. It checks domains, and turns a limit on work into an outcome.
/// </summary>
internal sealed class ModelRunner(BoundModel model) : IDisposable
{
    private readonly Parameter[] parameters = [.. model.Definition.Parameters];
    private readonly int[] slots = model.Slots;

    public BoundModel Model => model;

    public Evaluator Evaluator { get; } = model.Definition.CreateEvaluator(model.Request);

    /// <summary>Computes the outputs from the values of all slots. They are NaN if the model gave none.</summary>
    public Outcome Evaluate<T>(ReadOnlySpan<T> values, Span<T> outputs, in PointContext point)
        where T : unmanaged, IScalar<T> => Evaluate(values, outputs, errors: [], derivatives: default, point);

    /// <summary>The same, with how well each is known, unless <paramref name="errors"/> is empty.</summary>
    public Outcome Evaluate<T>(
        ReadOnlySpan<T> values,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        Span<T> own = stackalloc T[slots.Length];
        for (int i = 0; i < own.Length; i++)
        {
            own[i] = values[slots[i]];
        }

        if (ModelDefinition.OutsideDomain<T>(parameters, own) is { } objection)
        {
            return WithoutValues(Outcome.Invalid(objection), outputs, errors);
        }

        try
        {
            var outcome = errors.IsEmpty
                ? Evaluator.Evaluate<T>(own, outputs, point)
                : Evaluator.EvaluateWithErrors<T>(own, outputs, errors, derivatives, point);
            return outcome.HasValues ? outcome : WithoutValues(outcome, outputs, errors);
        }
        catch (WorkLimitException limit)
        {
            return WithoutValues(Outcome.NotConverged(limit.Message), outputs, errors);
        }
    }

    public void Dispose() => Evaluator.Dispose();

    private static Outcome WithoutValues<T>(Outcome outcome, Span<T> outputs, Span<Uncertainty<T>> errors)
        where T : unmanaged, IScalar<T>
    {
        outputs.Fill(double.NaN);
        errors.Fill(Uncertainty<T>.Unknown);
        return outcome;
    }
}

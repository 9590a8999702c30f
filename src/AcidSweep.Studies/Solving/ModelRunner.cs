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
        where T : unmanaged, IScalar<T>
    {
        Span<T> own = stackalloc T[slots.Length];
        for (int i = 0; i < own.Length; i++)
        {
            own[i] = values[slots[i]];
        }

        if (ModelDefinition.OutsideDomain<T>(parameters, own) is { } objection)
        {
            outputs.Fill(double.NaN);
            return Outcome.Invalid(objection);
        }

        try
        {
            var outcome = Evaluator.Evaluate<T>(own, outputs, point);
            if (!outcome.HasValues)
            {
                outputs.Fill(double.NaN);
            }

            return outcome;
        }
        catch (WorkLimitException limit)
        {
            outputs.Fill(double.NaN);
            return Outcome.NotConverged(limit.Message);
        }
    }

    public void Dispose() => Evaluator.Dispose();
}

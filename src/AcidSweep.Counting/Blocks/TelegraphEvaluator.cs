using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Counting;

/// <summary>
/// The telegraph's information rate alone: by the series without dark current, and by collocation with it.
/// </summary>
internal sealed class TelegraphEvaluator<TLanes>(TelegraphModel model, ModelRequest request)
    : CountingEvaluator(model, request),
        IBlockEvaluator
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly SolverSettings settings = SolverSettings.Of(request);
    private readonly SeriesBlock<TLanes> series = new(SolverSettings.Of(request).ToleranceOrDefault);
    private DarkCurrentBlock<TLanes>? darkCurrent;

    public bool HasSlopeIn(int parameter) => parameter != Dark;

    public void Evaluate(PointBlock block)
    {
        series.Solve(block);
        if (block.Directions.IsEmpty && block.Parameter(Dark)[..block.Count].ContainsAnyExcept(0.0))
        {
            darkCurrent ??= new(settings.ToleranceOrDefault);
            darkCurrent.Solve(block);
        }
    }

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        // A single value goes through the lanes too, so that it is the same to the last bit as a sweep's.
        if (T.Order == 0 && IsForSeries(parameters))
        {
            var rate = series.SolveOne(parameters[KOn].Value, parameters[KOff].Value, parameters[Gain].Value);
            if (rate.Converged)
            {
                outputs[0] = rate.Value.Value;
                return rate.OutcomeAs(CountingOutput.InformationRate);
            }
        }

        // A search asks for gradients by the million, and the general way to the series costs a third more.
        if (T.Order == 1 && IsForSeries(parameters))
        {
            T gain = parameters[Gain];
            T on = parameters[KOn] / gain;
            T off = parameters[KOff] / gain;
            var rate = Telegraph.SumSeries(on, off, parameters[Dark], gain, settings);
            if (rate.Converged)
            {
                outputs[0] = rate.Value;
                return Outcome.Ok(rate.Method, rate.Error);
            }
        }

        return base.Evaluate(parameters, outputs, point);
    }

    public override Outcome EvaluateWithErrors<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
    {
        if (T.Order > 0)
        {
            return base.EvaluateWithErrors(parameters, outputs, errors, derivatives, point);
        }

        var outcome = Evaluate(parameters, outputs, point);
        errors[0] = new(outcome.Error, Allowed: 0.0);
        return outcome;
    }

    private static bool IsForSeries<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T> =>
        parameters[Dark].Value == 0
        && TelegraphSeries.Covers(parameters[KOn].Value / parameters[Gain].Value)
        && TelegraphSeries.Covers(parameters[KOff].Value / parameters[Gain].Value);
}

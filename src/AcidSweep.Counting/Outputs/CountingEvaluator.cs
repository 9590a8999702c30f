namespace AcidSweep.Counting;

/// <summary>Computes the outputs that a study asks of a counting model, and judges each of them.</summary>
internal class CountingEvaluator : Evaluator
{
    private readonly CountingOutput[] wanted;
    private readonly QuantitySolver solver;
    private readonly ParameterScales scales;
    private readonly DerivativeCheck check;

    public CountingEvaluator(CountingModel model, ModelRequest request)
    {
        wanted = [.. request.Outputs.Select(CountingOutput.Named)];
        solver = new(model, SolverSettings.Of(request));
        scales = solver.Scales;
        check = new(solver, scales);
    }

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point) =>
        Compute(parameters, outputs, errors: [], derivatives: default, point);

    public override Outcome EvaluateWithErrors<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    ) => Compute(parameters, outputs, errors, derivatives, point);

    private Outcome Compute<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        solver.BeginPoint();
        Outcome outcome = default;
        try
        {
            for (int i = 0; i < wanted.Length; i++)
            {
                Estimate<T> estimate;
                if (derivatives.Cover(i))
                {
                    (estimate, errors[i]) = check.Compute(wanted[i], parameters, derivatives.Order, point);
                }
                else
                {
                    estimate = solver.Compute(wanted[i], parameters, oversize: default, point);
                    if (!errors.IsEmpty)
                    {
                        errors[i] = scales.LeastErrors(estimate, parameters);
                    }
                }

                outputs[i] = estimate.Value;
                var own = estimate.OutcomeAs(wanted[i].Description.Name);
                outcome = i == 0 ? own : outcome.And(own);
            }

            return outcome;
        }
        catch (UndefinedProcessException undefined)
        {
            return Outcome.Invalid(undefined.Message);
        }
    }
}

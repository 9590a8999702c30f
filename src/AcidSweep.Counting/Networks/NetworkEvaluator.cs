namespace AcidSweep.Counting;

/// <summary>Computes the outputs that a study asks of a network, and judges each of them.</summary>
internal sealed class NetworkEvaluator(Network network, ModelRequest request) : Evaluator
{
    private readonly double tolerance = request.Tolerance ?? ControlVariates.ToleranceForLargeModels;
    private readonly ParameterScales scales = new(network.Parameters, addedTo: _ => null);
    private readonly LastFits<NetworkRates> last = new();

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point) =>
        EvaluateWithErrors(parameters, outputs, errors: [], derivatives: default, point);

    public override Outcome EvaluateWithErrors<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
    {
        Outcome outcome = default;
        try
        {
            for (int i = 0; i < outputs.Length; i++)
            {
                var estimate = Compute(request.Outputs[i], parameters, checksSlopes: derivatives.Order > 0, point);
                outputs[i] = estimate.Value;
                if (!errors.IsEmpty)
                {
                    errors[i] = scales.MeasuredErrors(estimate, parameters);
                }

                var own = estimate.OutcomeAs(request.Outputs[i]);
                outcome = i == 0 ? own : outcome.And(own);
            }

            return outcome;
        }
        catch (UndefinedProcessException undefined)
        {
            return Outcome.Invalid(undefined.Message);
        }
    }

    private Estimate<T> Compute<T>(string output, ReadOnlySpan<T> parameters, bool checksSlopes, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        if (NetworkModel.TargetOf(output) is not { } target)
        {
            int species = Array.FindIndex(network.Species, known => NetworkModel.MeanOf(known) == output);
            return SpeciesMean.Of(network, species, parameters, tolerance, point.Stop);
        }

        double[] values = Elementary.Values(parameters);
        var purpose = FitPurpose.Of<T>(point, checksSlopes);
        if (!last.TryFind(values, purpose, out var rates))
        {
            rates = NetworkRates.Solve(network, values, tolerance, purpose, point.Stop);
            last.Keep(rates);
        }

        return rates.Towards(target, parameters, point.Stop);
    }
}

namespace AcidSweep.Counting;

/// <summary>Computes a counting model's outputs by the method that the study asks for, and simulates where the default has no solver.</summary>
internal class CountingEvaluator(CountingModel model, SolverSettings settings) : Evaluator
{
    private readonly Quantity[] quantities = [.. settings.Outputs.Select(CountingModel.QuantityOf)];
    private readonly bool automatic = settings.Method == SolverSettings.Auto;
    private readonly Workspace workspace = new();

    private delegate Estimate<Real> Approximation(Quantity quantity);

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        Outcome outcome = default;
        Approximation? approximate = null;
        try
        {
            for (int i = 0; i < quantities.Length; i++)
            {
                workspace.Mark = 0;
                var quantity = quantities[i];
                if (
                    (
                        automatic || quantity >= Quantity.CountVarianceSlope
                            ? model.Solve(parameters, quantity, settings, workspace, point.Stop)
                            : null
                    )
                    is not { } estimate
                )
                {
                    approximate ??= Approximate(
                        model.Process(Real.Over(Elementary.Values(parameters)), workspace),
                        quantity,
                        point
                    );
                    var plain = approximate(quantity);
                    estimate = new(plain.Value.Value, plain.Error, plain.Method, plain.Converged);
                    foreach (T parameter in parameters)
                    {
                        estimate = estimate with { Value = Elementary.Singular(estimate.Value, parameter) };
                    }
                }

                outputs[i] = estimate.Value;
                var own =
                    estimate.Converged && double.IsFinite(estimate.Value.Value)
                        ? Outcome.Ok(estimate.Method, estimate.Error)
                        : Unconverged(i, estimate.Method, estimate.Error);
                outcome = i == 0 ? own : outcome.And(own);
            }

            return outcome;
        }
        catch (UndefinedProcessException undefined)
        {
            return Outcome.Invalid(undefined.Message);
        }
    }

    private Outcome Unconverged(int output, string method, double error) =>
        Outcome.NotConverged(
            method,
            error,
            $"{settings.Outputs[output]} did not reach the tolerance {(method == SolverSettings.MonteCarlo ? "within the limit on simulated events" : "at the finest resolution")}"
        );

    private Approximation Approximate(StationaryProcess process, Quantity first, in PointContext point)
    {
        double mean = process.MeanIntensity,
            tangent = Elementary.Phi<Real>(mean).Value;
        if (process.IntensityRange.Low == process.IntensityRange.High)
        {
            return quantity =>
                Estimate<Real>.Exact(
                    quantity switch
                    {
                        Quantity.MeanIntensity => mean,
                        Quantity.MeanPhi => tangent,
                        _ => 0,
                    }
                );
        }

        if (automatic || settings.Method == SolverSettings.MonteCarlo)
        {
            var (path, converged) = MonteCarlo.Run(process, settings, first, point);
            return quantity =>
                new(path.Of(quantity).Value, path.Of(quantity).Error, SolverSettings.MonteCarlo, converged);
        }

        var acid = Laws.Objection(process, settings.Method) is { } objection
            ? throw new UndefinedProcessException(objection)
            : Laws.Fixed(process, settings, [], point.Stop);
        return quantity =>
        {
            var (value, error) = acid.Of(one =>
                quantity switch
                {
                    Quantity.MeanIntensity => one.Mean,
                    Quantity.AcidVariance => one.VarianceAbout(mean),
                    Quantity.MeanPhi => tangent + one.JensenGapAbout(mean),
                    _ => process.InputPhi - tangent - one.JensenGapAbout(mean),
                }
            );
            return new(
                value,
                quantity == Quantity.MeanIntensity ? Math.Max(error, Math.Abs(value - mean)) : error,
                settings.Method
            );
        };
    }
}

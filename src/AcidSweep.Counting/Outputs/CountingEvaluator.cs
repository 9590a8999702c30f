namespace AcidSweep.Counting;

/// <summary>Computes the outputs that a study asks of a counting model, and judges them.</summary>
internal class CountingEvaluator(CountingModel model, ModelRequest request) : Evaluator
{
    private readonly CountingOutput[] wanted = [.. request.Outputs.Select(CountingOutput.Named)];
    private readonly QuantitySolver solver = new(model, SolverSettings.Of(request));

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        solver.BeginPoint();
        Outcome outcome = default;
        try
        {
            for (int i = 0; i < wanted.Length; i++)
            {
                // A generic virtual call costs a tenth of the fastest solver, so the usual outputs go without.
                var estimate = wanted[i] is SolvedOutput solved
                    ? solver.Solve(solved.Quantity, parameters, point)
                    : wanted[i].Compute(solver, parameters, point);
                outputs[i] = estimate.Value;
                var own =
                    estimate.Converged && double.IsFinite(estimate.Value.Value)
                        ? Outcome.Ok(estimate.Method, estimate.Error)
                        : Unconverged(wanted[i], estimate.Method, estimate.Error);
                outcome = i == 0 ? own : outcome.And(own);
            }

            return outcome;
        }
        catch (UndefinedProcessException undefined)
        {
            return Outcome.Invalid(undefined.Message);
        }
    }

    private static Outcome Unconverged(CountingOutput output, string method, double error)
    {
        string effort =
            method == SolverSettings.MonteCarlo ? "within the limit on simulated events" : "at the finest resolution";
        return Outcome.NotConverged(method, error, $"{output.Description.Name} did not reach the tolerance {effort}");
    }
}

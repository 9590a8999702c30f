namespace AcidSweep.Core;

/// <summary>
/// Evaluates a <see cref="FormulaModel"/>, and holds its values and derivatives to a tolerance by a bound on their
/// rounding. A formula has no units to go by, so what passes through zero is held against its size nearby.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="wanted">The position of each output to compute.</param>
/// <param name="tolerance">The relative accuracy wanted.</param>
internal sealed class FormulaEvaluator(FormulaModel model, int[] wanted, double tolerance) : Evaluator
{
    /// <summary>The relative move of a parameter at which sizes are sampled beside a zero.</summary>
    private const double NearbyShare = 0.01;

    /// <summary>Rounding is amplified at a point if it is this many times as large there as nearby.</summary>
    private const double Amplification = 10;

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        // A search that asks for derivatives without errors comes back for those where it ends.
        if (T.Order > 0)
        {
            return Compute(parameters, outputs);
        }

        Span<Inexact<T>> results = stackalloc Inexact<T>[outputs.Length];
        var outcome = ComputeAndJudge(parameters, results);
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = results[i].Number;
        }

        // A column of bounds that nobody asked for would take as much room as the values.
        return outcome.IsOk ? outcome with { Error = 0 } : outcome;
    }

    public override Outcome EvaluateWithErrors<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
    {
        Span<Inexact<T>> results = stackalloc Inexact<T>[outputs.Length];
        var outcome = ComputeAndJudge(parameters, results);
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = results[i].Number;
            bool isChecked = outcome.HasValues && derivatives.Cover(i);
            T allowed = isChecked ? Allowed(parameters, results[i], derivatives) : 0.0;
            errors[i] = new(results[i].Error, allowed, results[i].LeftRange);
        }

        return outcome;
    }

    /// <summary>
    /// Nothing is known of a formula's units. A parameter near zero need not be small for it, as in sin(x)/x.
    /// </summary>
    private static double ScaleOf(double parameter) => Math.Max(Math.Abs(parameter), 1);

    private Outcome Compute<T>(ReadOnlySpan<T> parameters, Span<T> outputs)
        where T : unmanaged, IScalar<T>
    {
        var formulas = model.Formulas;
        Span<T> slots = stackalloc T[parameters.Length + formulas.Length];
        parameters.CopyTo(slots);
        var results = slots[parameters.Length..];
        for (int i = 0; i < formulas.Length; i++)
        {
            results[i] = formulas[i].Evaluate<T>(slots);
        }

        for (int i = 0; i < wanted.Length; i++)
        {
            outputs[i] = results[wanted[i]];
            if (!double.IsFinite(outputs[i].Value))
            {
                string fault = double.IsNaN(outputs[i].Value) ? "not a number" : "infinite";
                return Outcome.Invalid($"{NameOf(i)} is {fault} here");
            }
        }

        return Outcome.Ok(FormulaModel.TypeName, error: 0);
    }

    private string NameOf(int output) => model.Outputs[wanted[output]].Name;

    private Outcome ComputeWithBounds<T>(ReadOnlySpan<T> parameters, Span<Inexact<T>> outputs)
        where T : unmanaged, IScalar<T>
    {
        Span<Inexact<T>> exact = stackalloc Inexact<T>[parameters.Length];
        for (int i = 0; i < exact.Length; i++)
        {
            exact[i] = Inexact<T>.Exactly(parameters[i]);
        }

        return Compute<Inexact<T>>(exact, outputs);
    }

    private Outcome ComputeAndJudge<T>(ReadOnlySpan<T> parameters, Span<Inexact<T>> outputs)
        where T : unmanaged, IScalar<T>
    {
        var outcome = ComputeWithBounds(parameters, outputs);
        if (!outcome.IsOk)
        {
            return outcome;
        }

        for (int i = 0; i < outputs.Length; i++)
        {
            double error = outputs[i].Error.Value;
            if (error > tolerance * Math.Abs(outputs[i].Value) && IsAmplified(Elementary.Values(parameters), i, error))
            {
                string why = Invariant($"{NameOf(i)} has lost digits to rounding: its error may be {error:0.0e0}");
                return Outcome.NotConverged(outcome.Method, outputs[0].Error.Value, why);
            }
        }

        return outcome with
        {
            Error = outputs[0].Error.Value,
        };
    }

    /// <summary>
    /// Whether an output's error is large even against the values nearby, and far larger than theirs. That holds for
    /// (1 − cos x)/x² near zero, but not for a formula that merely passes through zero or is zero throughout.
    /// </summary>
    private bool IsAmplified(double[] parameters, int output, double error)
    {
        Span<Inexact<Real>> nearby = stackalloc Inexact<Real>[wanted.Length];
        bool isSmallerNearby = false;
        for (int i = 0; i < parameters.Length; i++)
        {
            double[] moved = [.. parameters];
            moved[i] += NearbyShare * ScaleOf(moved[i]);
            if (!ComputeWithBounds<Real>(Real.Over(moved), nearby).IsOk)
            {
                continue;
            }

            if (error <= tolerance * (Math.Abs(nearby[output].Value) - nearby[output].Error.Value))
            {
                return false;
            }

            isSmallerNearby |= error > Amplification * nearby[output].Error.Value;
        }

        return isSmallerNearby;
    }

    /// <summary>
    /// A formula and its derivative may pass through zero together, as x² − 2x + 1 does. Their sizes are then taken
    /// from a little way along each parameter.
    /// </summary>
    private T Allowed<T>(ReadOnlySpan<T> parameters, Inexact<T> result, CheckedDerivatives derivatives)
        where T : unmanaged, IScalar<T>
    {
        T change = 0.0;
        foreach (T parameter in parameters)
        {
            change = DerivativeTolerance.Include(change, parameter, ScaleOf(parameter.Value));
        }

        T allowed = AllowedAt(result, change);
        Span<T> moved = stackalloc T[parameters.Length];
        Span<Inexact<T>> nearby = stackalloc Inexact<T>[wanted.Length];
        for (int i = 0; i < moved.Length; i++)
        {
            bool isAccurate = PartWise.WorstRatio(result.Error, allowed, derivatives.Order) <= 1;
            if (isAccurate)
            {
                break;
            }

            parameters.CopyTo(moved);
            moved[i] += NearbyShare * ScaleOf(moved[i].Value);
            if (ComputeWithBounds<T>(moved, nearby).IsOk)
            {
                allowed = PartWise.Max(allowed, AllowedAt(nearby[derivatives.Output], change));
            }
        }

        return allowed;
    }

    /// <summary>Only what is certain of a size counts, or a derivative that is all error would excuse itself.</summary>
    private T AllowedAt<T>(Inexact<T> result, T change)
        where T : unmanaged, IScalar<T>
    {
        T size = PartWise.Max(PartWise.Abs(result.Number) - result.Error, 0.0);
        return DerivativeTolerance.Allowed(size, tolerance, tolerance * size.Value, change);
    }
}

namespace AcidSweep.Core;

/// <summary>
/// Evaluates a <see cref="FormulaModel"/>. A value is what double precision makes of its formula. Derivatives cancel
/// where the formula does not show it, so they are held to a tolerance, by a bound on their rounding.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="wanted">The position of each output to compute.</param>
/// <param name="tolerance">That of the derivatives.</param>
internal sealed class FormulaEvaluator(FormulaModel model, int[] wanted, double tolerance) : Evaluator
{
    /// <summary>The relative move of a parameter at which a derivative's size is sampled beside a zero of it.</summary>
    private const double NearbyShare = 0.01;

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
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
                return Outcome.Invalid($"{model.Outputs[wanted[i]].Name} is {fault} here");
            }
        }

        return Outcome.Ok(FormulaModel.TypeName, error: 0);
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
        var outcome = EvaluateWithBounds(parameters, results, point);
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = results[i].Number;
            bool isChecked = outcome.IsOk && derivatives.Cover(i);
            T allowed = isChecked ? Allowed(parameters, results[i], derivatives, point) : 0.0;
            errors[i] = new(results[i].Error, allowed, results[i].LeftRange);
        }

        return outcome with
        {
            Error = outcome.IsOk ? results[0].Error.Value : outcome.Error,
        };
    }

    /// <summary>
    /// Nothing is known of a formula's units. A parameter near zero need not be small for it, as in sin(x)/x.
    /// </summary>
    private static double ScaleOf(double parameter) => Math.Max(Math.Abs(parameter), 1);

    private Outcome EvaluateWithBounds<T>(ReadOnlySpan<T> parameters, Span<Inexact<T>> outputs, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        Span<Inexact<T>> exact = stackalloc Inexact<T>[parameters.Length];
        for (int i = 0; i < exact.Length; i++)
        {
            exact[i] = Inexact<T>.Exactly(parameters[i]);
        }

        return Evaluate<Inexact<T>>(exact, outputs, point);
    }

    /// <summary>
    /// A formula and its derivative may pass through zero together, as x² − 2x + 1 does. Their sizes are then taken
    /// from a little way along each parameter.
    /// </summary>
    private T Allowed<T>(
        ReadOnlySpan<T> parameters,
        Inexact<T> result,
        CheckedDerivatives derivatives,
        in PointContext point
    )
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
            if (EvaluateWithBounds<T>(moved, nearby, point).IsOk)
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

namespace AcidSweep.Studies;

/// <summary>
/// Evaluates a goal's objective and constraints through its model, at the current values of the parameters' slots. It
/// also tells how well their values are known, which is all that a search may ask of an optimum.
/// </summary>
internal sealed class GoalFunctions
{
    private readonly Goal goal;
    private readonly ModelRunner runner;
    private readonly ParameterSpace space;
    private readonly double[] values;
    private readonly PointContext point;

    /// <summary>
    /// Whether the outcome's own error is all that is needed, which spares the fastest searches some work.
    /// </summary>
    private readonly bool outcomeHasTheError;

    /// <summary>For each output, if the model states no errors.</summary>
    private ShownPrecision[]? precisions;
    private double[] lastVariables = [];

    public GoalFunctions(Goal goal, ModelRunner runner, ParameterSpace space, double[] values, in PointContext point)
    {
        this.goal = goal;
        this.runner = runner;
        this.space = space;
        this.values = values;
        this.point = point;
        outcomeHasTheError = goal.IsOneOutput && !goal.IsClosedForm;
    }

    /// <summary>Why the last undefined point was undefined.</summary>
    public Outcome Failure { get; set; }

    /// <summary>Why the functions are undefined at a point where the model had this outcome.</summary>
    public static Outcome WhyUndefined(in Outcome outcome) =>
        outcome.IsOk ? Outcome.Invalid("the objective or a constraint is not a finite number") : outcome;

    /// <summary>One pass through the model. Returns null, and notes why, where the functions are undefined.</summary>
    /// <param name="seeds">The derivatives of each slot.</param>
    /// <param name="functions">Gets the functions. Slopes that the model does not give are NaN.</param>
    /// <param name="outputs">Gets the outputs with the errors that the model states, unless it is empty.</param>
    /// <param name="pass">The pass of a reply that stands in for the model, if the model was called elsewhere.</param>
    public Outcome? Compute<T>(
        ReadOnlySpan<T> seeds,
        Span<T> functions,
        Span<Inexact<Real>> outputs,
        ReplyPass? pass = null
    )
        where T : unmanaged, IScalar<T>
    {
        point.Stop.ThrowIfCancellationRequested();
        Span<T> slots = stackalloc T[values.Length + goal.Model.OutputCount];
        var outputSlots = slots[values.Length..];
        space.Lift(values, seeds, slots);
        var outcome = pass is { } given ? given.CopyTo(outputSlots, outputs) : RunModel(slots, outputs, point);
        if (goal.Model.Definition.IsSimulated(outcome))
        {
            throw new WorkLimitException($"the model is simulated here, so it has no gradient{Verdicts.TryWithoutOne}");
        }

        if (T.Order > 0 && !goal.IsDifferentiable)
        {
            foreach (ref T output in outputSlots)
            {
                output = PartWise.WithValue(Uncertainty<T>.Unknown.Error, output.Value);
            }
        }

        if (!Combine<T>(slots, functions) || !outcome.HasValues)
        {
            Failure = WhyUndefined(outcome);
            return null;
        }

        ObservePrecision(outputs);
        return outcome;
    }

    /// <summary>Fills the slots behind those of the parameters with the model's outputs.</summary>
    /// <param name="slots">The parameters, and room for the outputs.</param>
    /// <param name="outputs">Gets the outputs with the errors that the model states, unless it is empty.</param>
    /// <param name="context">The point.</param>
    public Outcome RunModel<T>(Span<T> slots, Span<Inexact<Real>> outputs, in PointContext context)
        where T : unmanaged, IScalar<T>
    {
        Span<Uncertainty<T>> errors = stackalloc Uncertainty<T>[outcomeHasTheError ? 0 : outputs.Length];
        var outputSlots = slots[values.Length..];
        Outcome outcome;
        try
        {
            outcome = runner.Evaluate<T>(slots, outputSlots, errors, derivatives: default, context);
        }
        catch (Exception error) when (error is not ModelUnusableException && !context.Stop.IsCancellationRequested)
        {
            // It costs this evaluation alone, wherever that is made.
            outputSlots.Fill(double.NaN);
            outputs.Fill(new(double.NaN, double.NaN));
            return Outcome.Failed(error);
        }

        for (int j = 0; j < outputs.Length; j++)
        {
            outputs[j] = errors.IsEmpty
                ? new(outputSlots[j].Value, outcome.Error)
                : new(outputSlots[j].Value, errors[j].Error.Value, errors[j].LeftRange);
        }

        return outcome;
    }

    /// <summary>The functions of a reply at the current values, and whether the constraints hold.</summary>
    public Response Assess(ModelReply reply)
    {
        double[] slots = [.. values, .. reply.Outputs.Select(output => output.Value)];
        var results = new Real[goal.Functions.Length];
        if (!reply.Outcome.HasValues || !Combine<Real>(Real.Over(slots), results))
        {
            return default;
        }

        double[] functions = Array.ConvertAll(results, result => result.Value);
        var constraints = Enumerable.Range(1, functions.Length - 1);
        return new(
            functions,
            constraints.All(j => functions[j] >= -(goal.Functions[j].Allowance?.Evaluate(slots) ?? 0))
        );
    }

    /// <summary>The error of the objective at the current values, from those that the model states; or NaN.</summary>
    public double StatedError(Inexact<Real>[] outputs)
    {
        if (!Array.TrueForAll(outputs, output => double.IsFinite(output.Error.Value)))
        {
            return double.NaN;
        }

        Span<Inexact<Real>> bounded = stackalloc Inexact<Real>[goal.Functions.Length];
        Bound(outputs, bounded);
        return bounded[0].Error.Value;
    }

    /// <summary>Writes the functions with bounds on their errors, from the outputs at the current values.</summary>
    public void Bound(ReadOnlySpan<Inexact<Real>> outputs, Span<Inexact<Real>> functions)
    {
        if (goal.IsOneOutput)
        {
            functions[0] = goal.Functions[0].Sign < 0 ? -WithError(outputs, 0) : WithError(outputs, 0);
            return;
        }

        Span<Inexact<Real>> slots = stackalloc Inexact<Real>[values.Length + outputs.Length];
        for (int slot = 0; slot < slots.Length; slot++)
        {
            slots[slot] = slot < values.Length ? values[slot] : WithError(outputs, slot - values.Length);
        }

        Combine<Inexact<Real>>(slots, functions);
    }

    /// <summary>Evaluates the goal's expressions, and says whether all are finite.</summary>
    private bool Combine<T>(ReadOnlySpan<T> slots, Span<T> functions)
        where T : unmanaged, IScalar<T>
    {
        bool isDefined = true;
        for (int j = 0; j < functions.Length; j++)
        {
            var (formula, sign, _) = goal.Functions[j];
            T value = formula.Evaluate(slots);
            functions[j] = sign < 0 ? -value : value;
            isDefined &= double.IsFinite(value.Value);
        }

        return isDefined;
    }

    private void ObservePrecision(ReadOnlySpan<Inexact<Real>> outputs)
    {
        bool? hasIrregularInput = null;
        for (int j = 0; j < outputs.Length; j++)
        {
            if (!double.IsFinite(outputs[j].Error.Value))
            {
                precisions ??= [.. goal.Model.Request.Outputs.Select(_ => new ShownPrecision())];
                hasIrregularInput ??= HasMovedIrregularly();
                precisions[j].Observe(outputs[j].Value, hasIrregularInput.Value);
            }
        }
    }

    /// <summary>Whether a variable has taken a new value of many digits since the last call.</summary>
    private bool HasMovedIrregularly()
    {
        double[] before = lastVariables;
        lastVariables = [.. goal.Variables.Select(variable => values[variable.Slot])];
        return before
            .Zip(lastVariables)
            .Any(pair => pair.First != pair.Second && ShownPrecision.IsIrregular(pair.Second));
    }

    private Inexact<Real> WithError(ReadOnlySpan<Inexact<Real>> outputs, int j) =>
        double.IsFinite(outputs[j].Error.Value)
            ? outputs[j]
            : outputs[j] with
            {
                Error = precisions![j].ErrorOf(outputs[j].Value),
            };
}

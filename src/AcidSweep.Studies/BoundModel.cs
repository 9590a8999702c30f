namespace AcidSweep.Studies;

/// <summary>A model with its label, its settings and the slot of each of its parameters.</summary>
internal sealed record BoundModel(string Label, ModelDefinition Model, SolverSettings Settings, int[] Slots)
{
    /// <summary>What its columns' names start with.</summary>
    public string Prefix => Label.Length == 0 ? "" : Label + "_";

    public IEnumerable<Column> OutputColumns =>
        Settings.Outputs.Select(name => new Column(
            Prefix + name,
            Unit: Model.Outputs.First(output => output.Name == name).Unit
        ));

    /// <summary>The model's own error, method and status, where a row holds several models.</summary>
    public IEnumerable<Column> OutcomeColumns =>
        Label.Length == 0
            ? []
            : TableSchema.OutcomeColumns.Take(3).Select(column => column with { Name = Prefix + column.Name });

    public void WriteOutcome(RowBuffer rows, int row, ref int column, in Outcome outcome)
    {
        if (Label.Length > 0)
        {
            rows.Set(row, column++, outcome.Error);
            rows.Set(row, column++, outcome.Method);
            rows.Set(row, column++, outcome.StatusName);
        }
    }

    /// <summary>An outcome whose message says which model it is about.</summary>
    public Outcome Attribute(Outcome outcome) =>
        outcome.Message is null || Label.Length == 0
            ? outcome
            : outcome with
            {
                Message = $"{Label}: {outcome.Message}",
            };

    /// <summary>The event model at a point, or null and the reason.</summary>
    public IEventProcess? ProcessAt(double[] values, out Outcome outcome)
    {
        var process = ((IEventModel)Model).At([.. Slots.Select(slot => values[slot])], out string? objection);
        outcome = objection is null ? default : Attribute(Outcome.Invalid(objection));
        return process;
    }

    /// <summary>Refuses a study that needs derivatives which this model cannot give.</summary>
    public void RequireDerivatives(int order, StudyNode node)
    {
        if (Model.DerivativeOrder(Settings) is var most && most < order)
        {
            throw node.Error(
                most == 0
                    ? $"the model '{Model.Name}' has no derivatives{(Settings.Method == SolverSettings.Auto ? "" : $" under the method '{Settings.Method}'")}"
                    : $"the model '{Model.Name}' has derivatives only up to order {most}, and this needs order {order}"
            );
        }
    }
}

/// <summary>One worker's evaluator of a bound model. It checks domains, and turns a limit on work into an outcome.</summary>
internal sealed class ModelRunner(BoundModel bound) : IDisposable
{
    private readonly Parameter[] parameters = [.. bound.Model.Parameters];
    private readonly int[] slots = bound.Slots;

    public BoundModel Bound => bound;

    public Evaluator Evaluator { get; } = bound.Model.CreateEvaluator(bound.Settings);

    /// <summary>Computes the outputs from the values of all slots. They are NaN where the outcome has no values.</summary>
    public Outcome Evaluate<T>(ReadOnlySpan<T> values, Span<T> outputs, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        Span<T> own = stackalloc T[slots.Length];
        for (int i = 0; i < own.Length; i++)
        {
            own[i] = values[slots[i]];
        }

        Outcome outcome;
        try
        {
            outcome = ModelDefinition.OutsideDomain<T>(parameters, own) is { } objection
                ? Outcome.Invalid(objection)
                : Evaluator.Evaluate<T>(own, outputs, point);
            if (outcome.HasValues)
            {
                return outcome;
            }
        }
        catch (WorkLimitException limit)
        {
            outcome = Outcome.NotConverged(null, double.NaN, limit.Message);
        }

        outputs.Fill(double.NaN);
        return outcome;
    }

    public void Dispose() => Evaluator.Dispose();
}

namespace AcidSweep.Studies;

/// <summary>Solves the points of a <see cref="SweepStudy"/>.</summary>
internal sealed class SweepSolver : PointSolver
{
    private readonly SweptModel[] models;
    private readonly SweptPair? pair;

    /// <summary>Each model's results at the current point.</summary>
    private readonly Measured[] results;

    /// <summary>Set if the study's only model solves many points at once.</summary>
    private readonly BlockSweep? blocks;

    public SweepSolver(StudyLayout layout, SweptModel[] models, SweptPair? pair)
        : base(layout, models.Select(model => model.Model))
    {
        this.models = models;
        this.pair = pair;
        results = [.. models.Select(model => new Measured(model.Values.Length))];
        blocks = models is [var only] ? BlockSweep.For(layout, only, Runners[0].Evaluator) : null;
    }

    protected override int SolveSome(in PointContext point, long available)
    {
        int added = blocks?.AddRows(new(point.Index, point.Index + available), MainRows) ?? 0;
        return added > 0 ? added : base.SolveSome(point, available);
    }

    protected override void SolvePoint(in PointContext point)
    {
        var row = AddRow(point.Index);
        var outcome = SolveModel(0, row, point);
        for (int m = 1; m < models.Length; m++)
        {
            outcome = outcome.And(SolveModel(m, row, point));
        }

        if (pair is not null)
        {
            pair.Difference.Write(row, results[0].Values[0] - results[1].Values[0]);
            pair.DifferenceError?.Write(row, [results[0].Errors[0] + results[1].Errors[0]]);
            outcome = Compare(pair, row, outcome, point);
        }

        WriteOutcome(row, outcome);
    }

    /// <summary>
    /// The outcome with its error rounded, and with it the first output's own error if that is the same.
    /// </summary>
    private static Outcome WithRoundedError(Outcome outcome, Measured results)
    {
        double rounded = ErrorDigits.RoundUp(outcome.Error, outcome.Allowed);
        if (results.Errors[0] == outcome.Error)
        {
            results.Errors[0] = rounded;
        }

        return outcome with
        {
            Error = rounded,
        };
    }

    private Outcome SolveModel(int m, RowSlot row, in PointContext point)
    {
        var (model, derivatives, columns, errorColumns, outcomeColumns) = models[m];
        var own = results[m];
        Outcome outcome;
        if (derivatives is not null)
        {
            outcome = derivatives.Evaluate(Runners[m], Values, own, point);
        }
        else if (errorColumns is not null)
        {
            outcome = own.Evaluate(Runners[m], Values, point);
        }
        else
        {
            outcome = Runners[m].Evaluate<Real>(Real.Over(Values), Real.Over(own.Values), point);
        }

        outcome = WithRoundedError(outcome, own);
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i].Write(row, own.Values[i]);
        }

        if (model.Request.KeepsFiles)
        {
            KeepFilesOf(Runners[m]);
        }

        errorColumns?.Write(row, own.Errors);
        outcomeColumns?.Write(row, outcome);
        return model.Attribute(outcome);
    }

    /// <summary>Adds the comparisons, for as long as the row has values, and returns its outcome with theirs.</summary>
    private Outcome Compare(SweptPair pair, RowSlot row, Outcome overall, in PointContext point)
    {
        foreach (var (position, (comparison, valueColumn, errorColumn)) in pair.Comparisons.Index())
        {
            if (!overall.HasValues)
            {
                break;
            }

            var (value, outcome) = comparison.Compute(models[0].Model, models[1].Model, Values, point);
            valueColumn.Write(row, value);
            errorColumn.Write(row, outcome.Error);
            bool leads = position == 0 && pair.ComparisonLeads;
            overall = leads ? outcome.And(overall) : overall.And(outcome);
        }

        return overall;
    }
}

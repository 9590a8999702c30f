namespace AcidSweep.Studies;

/// <summary>Solves the points of a <see cref="SweepStudy"/>.</summary>
internal sealed class SweepSolver : PointSolver
{
    private readonly SweptModel[] models;
    private readonly SweptPair? pair;

    /// <summary>Each model's results at the current point.</summary>
    private readonly Measured[] results;

    /// <summary>Set if a row needs nothing but one output of a model that takes eight points at once.</summary>
    private readonly ILaneEvaluator? laneEvaluator;
    private readonly Lanes[] laneParameters;

    /// <summary>The values of all slots, for one lane after another.</summary>
    private readonly double[] laneValues;

    public SweepSolver(StudyLayout layout, SweptModel[] models, SweptPair? pair)
        : base(layout, models.Select(model => model.Model))
    {
        this.models = models;
        this.pair = pair;
        results = [.. models.Select(model => new Measured(model.Values.Length))];
        laneParameters = new Lanes[models[0].Model.Slots.Length];
        laneValues = new double[Lanes.Count * Values.Length];
        if (models is [{ Derivatives: null, Outcome: null }])
        {
            laneEvaluator = Runners[0].Evaluator as ILaneEvaluator;
        }
    }

    protected override int SolveSome(in PointContext point, long available)
    {
        if (laneEvaluator is null || available < Lanes.Count)
        {
            return base.SolveSome(point, available);
        }

        FillLanes(point.Index);
        string method = laneEvaluator.EvaluateLanes(laneParameters, out var output, out var error);
        var outputColumn = models[0].Values[0];
        var errorColumns = models[0].Errors;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            ValuesOfLane(lane).CopyTo(Values);
            if (double.IsFinite(output[lane]))
            {
                var row = AddRow(point.Index + lane, Outcome.Ok(method, error[lane]));
                outputColumn.Write(row, output[lane]);
                errorColumns?.Write(row, [error[lane]]);
            }
            else
            {
                SolvePoint(WithOwnSeed(point with { Index = point.Index + lane }));
            }
        }

        return Lanes.Count;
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

    private Span<double> ValuesOfLane(int lane) => laneValues.AsSpan(lane * Values.Length, Values.Length);

    private void FillLanes(long firstIndex)
    {
        var inputs = Lanes.Flatten(laneParameters);
        int[] slots = models[0].Model.Slots;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            var values = ValuesOfLane(lane);
            Space.Fill(firstIndex + lane, values);
            for (int i = 0; i < slots.Length; i++)
            {
                inputs[(i * Lanes.Count) + lane] = values[slots[i]];
            }
        }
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

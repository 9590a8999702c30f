namespace AcidSweep.Studies;

/// <summary>The kind "sweep": one row a point, with each model's outputs and derivatives.</summary>
internal sealed class Sweep : PointSolver
{
    public const string Difference = "difference";
    private readonly DerivativePlan?[] plans;
    private readonly List<string> comparisons;
    private readonly bool comparisonLeads;
    private readonly double[] outputs;
    private readonly double[] block;
    private readonly Lanes[] lanes;
    private readonly bool takesLanes;

    private Sweep(
        Layout layout,
        BoundModel[] models,
        DerivativePlan?[] plans,
        List<string> comparisons,
        bool comparisonLeads
    )
        : base(layout, models)
    {
        (this.plans, this.comparisons, this.comparisonLeads) = (plans, comparisons, comparisonLeads);
        outputs = new double[
            models.Select((model, i) => model.Settings.Outputs.Count + (plans[i]?.Names.Count ?? 0)).Max()
        ];
        (block, lanes) = (new double[Lanes.Count * Values.Length], new Lanes[models[0].Slots.Length]);
        takesLanes = models is [{ Label: "" }] && plans[0] is null && Runners[0].Evaluator is ILaneEvaluator;
    }

    public static StudyKind Kind { get; } =
        new("sweep", ["outputs", "derivatives", "method", "cells", "samples", "events"], Read);

    protected override int SolveSome(in PointContext point, long available)
    {
        if (!takesLanes || available < Lanes.Count)
        {
            return base.SolveSome(point, available);
        }

        var inputs = Lanes.Flatten(lanes);
        int[] slots = Runners[0].Bound.Slots;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            var values = block.AsSpan(lane * Values.Length, Values.Length);
            Layout.Space.Fill(point.Index + lane, values);
            for (int i = 0; i < slots.Length; i++)
            {
                inputs[(i * Lanes.Count) + lane] = values[slots[i]];
            }
        }

        string method = ((ILaneEvaluator)Runners[0].Evaluator).EvaluateLanes(lanes, out var output, out var error);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            block.AsSpan(lane * Values.Length, Values.Length).CopyTo(Values);
            if (double.IsFinite(output[lane]))
            {
                int row = AddRow(point.Index + lane);
                Rows.Set(row, Layout.FirstColumn, output[lane]);
                Rows.Set(row, Outcome.Ok(method, error[lane]));
            }
            else
            {
                SolvePoint(point with { Index = point.Index + lane });
            }
        }

        return Lanes.Count;
    }

    protected override void SolvePoint(in PointContext point)
    {
        var rows = Rows;
        int row = AddRow(point.Index),
            column = Layout.FirstColumn;
        Outcome overall = default;
        double difference = 0;
        for (int m = 0; m < Runners.Length; m++)
        {
            var (runner, plan) = (Runners[m], plans[m]);
            var own = outputs.AsSpan(0, runner.Bound.Settings.Outputs.Count + (plan?.Names.Count ?? 0));
            var outcome = plan is null
                ? runner.Evaluate<Real>(Real.Over(Values), Real.Over(own), point)
                : plan.Evaluate(runner, Layout.Space, Values, own, point);
            foreach (double value in own)
            {
                rows.Set(row, column++, value);
            }

            runner.Bound.WriteOutcome(rows, row, ref column, outcome);
            (overall, difference) =
                m == 0
                    ? (runner.Bound.Attribute(outcome), own[0])
                    : (overall.And(runner.Bound.Attribute(outcome)), difference - own[0]);
        }

        if (Runners.Length == 2)
        {
            rows.Set(row, column++, difference);
            for (int i = 0; i < comparisons.Count && overall.HasValues; i++)
            {
                var (value, outcome) = Comparison.Compute(
                    comparisons[i],
                    Runners[0].Bound,
                    Runners[1].Bound,
                    Values,
                    point
                );
                rows.Set(row, column++, value);
                rows.Set(row, column++, outcome.Error);
                overall = i == 0 && comparisonLeads ? outcome.And(overall) : overall.And(outcome);
            }
        }

        rows.Set(row, overall);
    }

    private static Job Read(StudyReader reader)
    {
        bool pair = reader.Models.Count() == 2;
        var listed = reader.ListedOutputs(
            pair && reader.Models.All(model => model is IEventModel) ? Comparison.Names : []
        );
        var derivatives = reader.Root["derivatives"]?.Allow("wrt", "order", "of");
        string? of = derivatives?["of"]?.Choice("output", reader.OutputNames);
        var models = reader.Bind(model =>
        {
            string[] offered = [.. model.Outputs.Select(output => output.Name)],
                own = [.. listed.Intersect(offered)];
            IEnumerable<string> defaults = model.DefaultOutputs.Select(output => output.Name);

            // Recorded events are given for their likelihood.
            defaults =
                reader.Events is not null && listed.Count == 0
                    ? defaults.Union(offered.Intersect(["log_likelihood"]))
                    : defaults;
            return (own.Length > 0 ? own : defaults).Union(offered.Where(name => name == of));
        });
        DerivativePlan?[] plans =
        [
            .. models.Select(model =>
                derivatives is null ? null : DerivativePlan.Read(derivatives, reader.Space, model)
            ),
        ];
        List<string> comparisons = pair ? [.. listed.Except(reader.OutputNames)] : [];
        if (
            pair
            && models.Select(model => model.Settings.Outputs[0]).ToArray() is [var first, var second]
            && first != second
        )
        {
            reader.Note(
                $"'{Difference}' is {models[0].Prefix}{first} less {models[1].Prefix}{second}, which are different quantities; 'outputs' chooses them"
            );
        }

        string unit = models[0].OutputColumns.First().Unit;
        Column[] columns =
        [
            .. models.SelectMany(
                (model, i) =>
                    model
                        .OutputColumns.Concat(plans[i]?.Names.Select(name => new Column(model.Prefix + name)) ?? [])
                        .Concat(model.OutcomeColumns)
            ),
            .. pair ? [new Column(Difference, Unit: unit)] : Array.Empty<Column>(),
            .. comparisons.SelectMany(name => new Column[] { new(name, Unit: "1/time"), new(name + "_error") }),
        ];
        bool leads = comparisons.Count > 0 && listed[0] == comparisons[0];
        var drawn = columns
            .Where(column => column.Type == ColumnType.Number)
            .Select(column => column.Name)
            .Except([
                .. models.SelectMany(model => model.OutcomeColumns).Select(column => column.Name),
                .. comparisons.Select(name => name + "_error"),
            ]);
        return reader.Finish(columns, leads ? comparisons.Union(drawn) : drawn, layout => new Sweep(
            layout,
            models,
            plans,
            comparisons,
            leads
        ));
    }
}

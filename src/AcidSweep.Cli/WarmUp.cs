using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>
/// Most of a short command's time goes to loading and compiling code. Another core does that for its later steps while
/// this one reads the command line and the study.
/// </summary>
internal static class WarmUp
{
    /// <summary>It is in the domain of rates and of shares.</summary>
    private const double AnyValue = 0.5;

    public static void Begin(string[] args)
    {
        Action? work = args switch
        {
            ["eval", var model, .. var values] => () => ForEval(model, values),
            ["run", ..] => ForRun,
            _ => null,
        };
        if (work is not null && Environment.ProcessorCount > 1)
        {
            new Thread(() => Attempt(work)) { IsBackground = true }.Start();
        }
    }

    private static void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (Exception)
        {
            // If the fault matters, the command meets it too, and reports it.
        }
    }

    private static void ForEval(string modelName, string[] values)
    {
        Key.Of(typeof(SweepStudy));
        Key.Of(BuiltIns.Catalog.Settings.GetType());
        using var rows = new RowBuffer(new(TableSchema.Main, TableSchema.OutcomeColumns));
        if (BuiltIns.Catalog.Models.FirstOrDefault(model => model.Name == modelName) is FixedModel known)
        {
            SolveLike(known.Definition, values);
        }
    }

    /// <summary>Solves a point that has the same parameters at their defaults, and so takes the same kernels.</summary>
    private static void SolveLike(ModelDefinition model, string[] values)
    {
        using var evaluator = model.CreateEvaluator(new([model.Outputs[0].Name]));
        int count = model.Parameters.Count;
        var block = new PointBlock(count, [.. Enumerable.Range(0, count)], directions: []) { Count = 1 };
        for (int position = 0; position < count; position++)
        {
            var parameter = model.Parameters[position];
            bool isGiven = Array.Exists(values, value =>
                value.StartsWith($"{parameter.Name}=", StringComparison.Ordinal)
            );
            block.Parameter(position)[0] = isGiven ? AnyValue : parameter.Default ?? AnyValue;
        }

        (evaluator as IBlockEvaluator)?.Evaluate(block);
    }

    private static void ForRun()
    {
        _ = ManifestJson.Default.Manifest;
        _ = LineJson.Default.Owner;
        _ = LineJson.Default.RunEvent;
        using var rows = new RowBuffer(new(TableSchema.Main, TableSchema.OutcomeColumns));
        for (int index = 0; index < 2; index++)
        {
            int row = rows.Add(index);
            rows.Set(row, rows.Schema.Find(TableSchema.ErrorEstimate.Name), 1.0);
            rows.Set(row, rows.Schema.Find(TableSchema.Status.Name), Outcome.OkName);
        }

        new GroupEncoder().Encode(rows).Dispose();
    }
}

namespace AcidSweep.Studies;

/// <summary>One model of a sweep, with its columns.</summary>
/// <param name="Model">The model.</param>
/// <param name="Derivatives">The derivatives that are asked for.</param>
/// <param name="Values">The columns of its outputs, and then those of the derivatives.</param>
/// <param name="Errors">Those of their errors, if the study asks for them.</param>
/// <param name="Outcome">Its own outcome, where it has a label.</param>
internal sealed record SweptModel(
    BoundModel Model,
    DerivativePlan? Derivatives,
    NumberColumn[] Values,
    ErrorColumns? Errors,
    OutcomeColumns? Outcome
)
{
    public static SweptModel Declare(
        BoundModel model,
        DerivativePlan? derivatives,
        bool withErrors,
        LayoutBuilder tables
    )
    {
        List<NumberColumn> values = [.. model.DeclareOutputs(tables.Main)];
        if (derivatives is not null)
        {
            var differentiated = values[derivatives.Output];
            foreach (string name in derivatives.Names)
            {
                values.Add(tables.Main.Number(name, ColumnRole.Derivative, model: model.Label, of: differentiated));
            }
        }

        tables.Drawn.AddRange(values);
        var errors = withErrors ? new ErrorColumns(values, tables.Main) : null;
        return new(model, derivatives, [.. values], errors, tables.Main.ModelOutcome(model.Label, values[0]));
    }
}

/// <summary>A comparison of two models, with its columns.</summary>
internal sealed record SweptComparison(IModelComparison Comparison, NumberColumn Value, NumberColumn Error);

/// <summary>What a sweep of exactly two models adds.</summary>
/// <param name="Difference">The first model's first output less the second's.</param>
/// <param name="DifferenceError">Its error, if the study asks for errors.</param>
/// <param name="Comparisons">The comparisons that are asked for.</param>
/// <param name="ComparisonLeads">Whether the first of them is listed first, and so gives the row its error.</param>
internal sealed record SweptPair(
    NumberColumn Difference,
    ErrorColumns? DifferenceError,
    SweptComparison[] Comparisons,
    bool ComparisonLeads
)
{
    public const string DifferenceName = "difference";

    public static SweptPair Declare(
        SweptModel first,
        IModelComparison[] comparisons,
        bool comparisonLeads,
        LayoutBuilder tables
    )
    {
        var difference = tables.Main.Number(DifferenceName, ColumnRole.Result, first.Values[0].Column.Unit);
        var differenceError = first.Errors is null ? null : new ErrorColumns([difference], tables.Main);
        SweptComparison[] swept = [.. comparisons.Select(comparison => Declare(comparison, tables.Main))];
        tables.Drawn.Add(difference);
        tables.Drawn.InsertRange(comparisonLeads ? 0 : tables.Drawn.Count, swept.Select(one => one.Value));
        if (comparisonLeads)
        {
            tables.Estimated = swept[0].Value;
        }

        return new(difference, differenceError, swept, comparisonLeads);
    }

    private static SweptComparison Declare(IModelComparison comparison, TableBuilder table)
    {
        var output = comparison.Output;
        var value = table.Number(output.Name, ColumnRole.Result, output.Unit);
        return new(comparison, value, ErrorColumns.Declare(value, table));
    }
}

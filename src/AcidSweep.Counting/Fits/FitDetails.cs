using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// What maximizing the log-likelihood adds to an optimization: how sure the estimates are, and how good the fit.
/// </summary>
internal sealed class FitDetails : IOptimumDetails
{
    public DetailWriter?[] Declare(OptimumColumns[] optima, string output, LayoutBuilder tables)
    {
        if (output != CountingOutput.LogLikelihood || !optima.Any(IsFit))
        {
            return new DetailWriter?[optima.Length];
        }

        var curves = new FitTables(tables, labelled: optima[0].Goal.Model.Label.Length > 0);
        return Array.ConvertAll(optima, optimum =>
            IsFit(optimum) ? new DetailWriter(new FitColumns(optimum, tables.Main, curves).Write) : null
        );
    }

    public IEnumerable<FigureDescription> FiguresOf(StudyShape shape)
    {
        var main = shape.Tables[0];
        Column[] errors =
        [
            .. main.WithRole(ColumnRole.Error)
                .Where(column => column.Quantity.StartsWith(FitColumns.ErrorPrefix, StringComparison.Ordinal)),
        ];
        Column[] counts = [.. main.WithRole(ColumnRole.Detail).Where(column => column.Quantity == FitColumns.GapsName)];
        if (counts.Length == 0)
        {
            return [];
        }

        var estimates = errors.Where(error => error.Of is not null && main.Named(error.Of).Role == ColumnRole.Variable);
        var pairs = estimates.Select(error => (main.Named(error.Of!), error));
        var scores = main.WithRole(ColumnRole.Detail).Where(column => FitColumns.IsScore(column.Quantity));
        return [.. FitTables.FiguresOf(shape, counts), new Estimates([.. pairs], [.. scores])];
    }

    private static bool IsFit(OptimumColumns optimum) => optimum.Goal.Model.Definition is CountingModel;
}

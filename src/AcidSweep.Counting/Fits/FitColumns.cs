using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>The columns of one model's fit. The folders of release 0.1.0 go on without them.</summary>
internal sealed class FitColumns
{
    public const string ErrorPrefix = "standard_error_";
    public const string GapsName = "gaps";
    private const string AicName = "aic";
    private const string DistanceName = "ks_distance";

    private readonly Goal goal;
    private readonly FitTables curves;
    private readonly BoundProcess process;
    private readonly Recording events;
    private readonly NumberColumn aic;
    private readonly NumberColumn[] standardErrors;
    private readonly NumberColumn distance;
    private readonly IntegerColumn gaps;
    private readonly TextColumn caution;
    private readonly string? cautionOfTies;

    public FitColumns(OptimumColumns optimum, TableBuilder table, FitTables curves)
    {
        this.curves = curves;
        goal = optimum.Goal;
        process = new(goal.Model);
        events = process.Settings.Events!;
        string label = goal.Model.Label;
        aic = table.Number(AicName, model: label).AsOptional();
        standardErrors = Array.ConvertAll(goal.Variables, DeclareError);
        distance = table.Number(DistanceName, model: label).AsOptional();
        gaps = table.Integer(GapsName, label).AsOptional();
        caution = table.Text("caution", ColumnRole.Caution, label).AsOptional();
        cautionOfTies = events.CountTies() is > 0 and var ties
            ? $"{Plural.ShareIs(ties, events.Count, "event")} tied with the one before, which no model gives: "
                + "times that were rounded look like bursts, and the fit may rest on them"
            : null;

        NumberColumn DeclareError(BoundVariable variable)
        {
            var estimate = optimum.ColumnOf(variable);
            return table
                .Number(ErrorPrefix + variable.Name, ColumnRole.Error, estimate.Column.Unit, label, of: estimate)
                .AsOptional();
        }
    }

    public static bool IsScore(string quantity) => quantity is AicName or DistanceName or GapsName;

    /// <inheritdoc cref="DetailWriter"/>
    public void Write(RowSlot row, SearchSite site, SearchResult result, Func<TableBuilder, RowSlot> addRow)
    {
        if (!result.Outcome.HasValues)
        {
            return;
        }

        aic.Write(row, 2 * (FreeParameters(site) - goal.ObjectiveAt(result.Best!)));
        var errors = result.Outcome.IsOk ? new StandardErrors(site) : null;
        for (int i = 0; errors is not null && i < standardErrors.Length; i++)
        {
            standardErrors[i].Write(row, errors.Values[i]);
        }

        string[] cautions = [.. new[] { cautionOfTies }.Concat(errors?.Cautions ?? []).OfType<string>()];
        caution.Write(row, cautions.Length > 0 ? string.Join("; ", cautions) : null);
        if (process.TryCreate(site.Values, out var fitted, out _))
        {
            var rescaled = new TimeRescaling(fitted, events, site.Point.Stop);
            distance.Write(row, rescaled.Distance);
            gaps.Write(row, rescaled.Sorted.Length);
            curves.Write(goal.Model.Label, fitted, events, rescaled, addRow);
        }
    }

    /// <summary>
    /// Each variable that has room to move costs one degree of freedom, on a bound too. Each equation gives one back.
    /// </summary>
    private int FreeParameters(SearchSite site)
    {
        int movable = site.Coordinates.Count(range => range.Min < range.Max);
        int equations = goal.Constraints.Count(constraint => constraint.Relation == Relation.Equal);
        return Math.Max(movable - equations, 0);
    }
}

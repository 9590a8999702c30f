namespace AcidSweep.Reports;

/// <summary>The page's table of means and spreads, in a study with replicates.</summary>
internal static class ReplicateTable
{
    /// <summary>The table with its heading, or nothing if there are no replicates of a value.</summary>
    public static string Render(ReportPlan plan, RunView view, Lazy<Survey> survey)
    {
        Column[] values = [.. plan.Figures.OfType<ValuesOverAxes>().SelectMany(figure => figure.Drawn)];
        if (view.Shape.Replicates == 1 || values.Length == 0)
        {
            return "";
        }

        Bin[] points = [.. survey.Value.Summaries];
        long all = view.Shape.Points / view.Shape.Replicates;
        string selection = points.Length < all ? Invariant($", at {points.Length} of the {all:n0} points") : "";
        var axes = survey.Value.Grid.AveragesReplicates ? survey.Value.Axes : [];
        string[] header =
        [
            .. axes.Select(axis => axis.Name),
            "replicates ok",
            .. values.SelectMany(value => new[] { $"mean of {value.Name}", "standard deviation" }),
        ];
        return Html.Heading($"Mean and spread of the replicates{selection}")
            + Html.Table(header, points.Select(CellsOf));

        string[] CellsOf(Bin point) =>
            [
                .. axes.Select(point.ValueOn),
                Invariant($"{point.OkRows:n0}"),
                .. values.SelectMany(value =>
                    new[] { Cell(point.Mean(value.Name)), Cell(point.Deviation(value.Name)) }
                ),
            ];
    }

    private static string Cell(double value) => double.IsNaN(value) ? "" : Invariant($"{value:g9}");
}

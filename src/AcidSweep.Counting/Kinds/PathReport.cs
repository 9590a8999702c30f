namespace AcidSweep.Counting;

/// <summary>The report of filters along simulated or recorded events.</summary>
internal static class PathReport
{
    private const string Event = "event";

    public static ReportPlan Of(StudyShape shape)
    {
        var main = shape.Tables[0];
        var trace = shape.Tables.ElementAtOrDefault(1);
        var intensities = SeriesOf(main, intensities: true);
        var probabilities = SeriesOf(main, intensities: false);
        var tracedIntensities = trace is null ? null : SeriesOf(trace, intensities: true);
        var tracedProbabilities = trace is null ? null : SeriesOf(trace, intensities: false);

        List<FigureDescription> figures = [];
        if (intensities.Path?.Quantity == PathColumns.PathName)
        {
            figures.Add(new RunningCounts(intensities, Event));
        }

        figures.Add(AlongPath("intensity", "conditional intensity", intensities, tracedIntensities));
        if (probabilities.Values.Count > 0)
        {
            figures.Add(AlongPath("states", "probability", probabilities, tracedProbabilities));
        }

        // Three probabilities add up to 1, so two of them show the whole posterior.
        if (tracedProbabilities is { Values: [_, var second, var third] })
        {
            const string Caption = "The posterior of the three states, at the trace's times";
            figures.Add(new PhasePortrait("posterior", Caption, tracedProbabilities.Table, second, third));
        }

        return new(figures, new FirstRows());
    }

    private static ValuesAlongPath AlongPath(string name, string label, TimeSeries rows, TimeSeries? trace) =>
        new(name, $"The filter's {label}", label, rows, trace, Event);

    /// <summary>The filters' intensities, or else their state probabilities.</summary>
    private static TimeSeries SeriesOf(TableSchema table, bool intensities)
    {
        var values = table.WithRole(ColumnRole.Result).Where(column => IsIntensity(column) == intensities);
        var path = table.Own(PathColumns.PathName) ?? table.Own(PathColumns.TrialName);
        return new(table, table.Own(PathColumns.TimeName)!, path, [.. values]);

        static bool IsIntensity(Column column) => column.Quantity == PathColumns.IntensityName;
    }
}

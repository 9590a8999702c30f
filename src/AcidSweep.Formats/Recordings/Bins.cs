namespace AcidSweep.Formats;

/// <summary>Tells counts in bins from a recording. Their rows are stretches of time, and no occurrences.</summary>
internal static class Bins
{
    /// <summary>So many rows are not evenly spaced by chance.</summary>
    private const int FewestEvenRows = 5;

    // Steps are even if most agree roughly, which allows for rounded edges and for months. The rest begin a new trial.
    private const double RoughTolerance = 0.11;
    private const double RoughShare = 0.9;

    // Or if fewer agree exactly, which allows for weekends.
    private const double ExactTolerance = 1e-6;
    private const double ExactShare = 0.7;

    /// <summary>The column that shows the rows to be bins, if there is one.</summary>
    /// <param name="times">The column of times.</param>
    /// <param name="others">The columns that nothing uses.</param>
    /// <param name="isNamed">
    /// Whether the study names the times. It is then believed, unless some row counts none.
    /// </param>
    public static ColumnSample? FindCounts(ColumnSample times, IEnumerable<ColumnSample> others, bool isNamed)
    {
        var counting = others.Where(column =>
            (column.HasNaturalNumbers || column.HasFlags) && !column.HasRowNumbers && !ColumnNames.IsOfIds(column.Name)
        );
        return counting.FirstOrDefault(column =>
            ColumnNames.IsOfCounts(column.Name) && !column.HasFlags
                ? column.Values.Any(count => count == 0 || (count > 1 && !isNamed))
                : !isNamed && column.Varies && AreEvenlySpaced(times.Values)
        );
    }

    /// <summary>Whether times are as even as only a clock makes them.</summary>
    public static bool AreClocked(double[] times) => ShareOfUsualSteps(times, ExactTolerance) >= ExactShare;

    private static bool AreEvenlySpaced(double[] times) =>
        AreClocked(times) || ShareOfUsualSteps(times, RoughTolerance) >= RoughShare;

    private static double ShareOfUsualSteps(double[] times, double tolerance)
    {
        if (times.Length < FewestEvenRows)
        {
            return 0;
        }

        double[] steps = [.. times.Zip(times.Skip(1), (earlier, later) => Math.Abs(later - earlier))];
        double usual = SmallAlgebra.Median(steps);
        return usual > 0 ? steps.Count(step => Math.Abs(step - usual) <= tolerance * usual) / (double)steps.Length : 0;
    }
}

namespace AcidSweep.Formats;

/// <summary>Tells counts in bins from a recording. Their rows are stretches of time, and no occurrences.</summary>
internal static class Bins
{
    /// <summary>So many rows are not evenly spaced by chance.</summary>
    private const int FewestEvenRows = 5;

    /// <summary>Steps are even if they agree to this share, which allows for rounded edges and for months.</summary>
    private const double StepTolerance = 0.11;

    /// <summary>The share of the steps that must be so. The others begin a new trial.</summary>
    private const double EvenShare = 0.9;

    /// <summary>The column that shows the rows to be bins, if there is one.</summary>
    /// <param name="times">The column of times.</param>
    /// <param name="others">The columns that nothing uses.</param>
    /// <param name="isNamed">
    /// Whether the study names the times. It is then believed, unless some row counts none.
    /// </param>
    public static ColumnSample? FindCounts(ColumnSample times, IEnumerable<ColumnSample> others, bool isNamed)
    {
        var naturals = others.Where(column =>
            column.HasNaturalNumbers && !column.HasRowNumbers && !ColumnNames.IsOfIds(column.Name)
        );
        return naturals.FirstOrDefault(column =>
            ColumnNames.IsOfCounts(column.Name)
                ? column.Values.Any(count => count == 0 || (count > 1 && !isNamed))
                : !isNamed && column.Varies && AreEvenlySpaced(times.Values)
        );
    }

    private static bool AreEvenlySpaced(double[] times)
    {
        if (times.Length < FewestEvenRows)
        {
            return false;
        }

        double[] steps = [.. times.Zip(times.Skip(1), (earlier, later) => Math.Abs(later - earlier))];
        double usual = SmallAlgebra.Median(steps);
        return usual > 0
            && steps.Count(step => Math.Abs(step - usual) <= StepTolerance * usual) >= EvenShare * steps.Length;
    }
}

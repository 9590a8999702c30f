namespace AcidSweep.Core;

/// <summary>
/// What a kind of study wants in its report. It names columns; how they are drawn is up to the reports.
/// </summary>
/// <param name="Figures">The figures, in order.</param>
/// <param name="Excerpt">The rows to print, if any are worth it.</param>
internal sealed record ReportPlan(IReadOnlyList<FigureDescription> Figures, RowExcerpt? Excerpt)
{
    /// <summary>For one row a point: the values over the axes, and the best rows.</summary>
    public static ReportPlan OfValues(StudyShape shape)
    {
        Column[] values = [.. shape.Values.Select(shape.Tables[0].Named)];
        if (values.Length == 0)
        {
            return new([], new FirstRows());
        }

        return new([new ValuesOverAxes(values)], new BestRows(values[0], shape.Minimize));
    }
}

/// <summary>A few rows of the main table.</summary>
internal abstract record RowExcerpt;

/// <summary>The rows that are ok and have the largest value, or the least.</summary>
internal sealed record BestRows(Column Value, bool Least) : RowExcerpt;

/// <summary>The rows in which a flag is set.</summary>
internal sealed record FlaggedRows(Column Flag, string Heading) : RowExcerpt;

internal sealed record FirstRows : RowExcerpt;

namespace AcidSweep.Counting;

/// <summary>The ACID as a table, by the method that a study asks for.</summary>
internal static class Laws
{
    /// <summary>The intervals of a table whose study names no intensities.</summary>
    private const int AutomaticIntervals = 1000;

    /// <summary>
    /// The cells of the grid and direct methods, by the statistic's dimension. They take no more dimensions.
    /// </summary>
    private static readonly int[] DefaultCells = [2000, 2000, 5000, 8000];

    /// <summary>The law at the given intensities, or else at <see cref="Levels"/>.</summary>
    public static IntensityLaw Solve(
        StationaryProcess process,
        SolverSettings settings,
        double[]? at,
        in PointContext point
    )
    {
        var (low, high) = process.IntensityRange;
        if (low == high)
        {
            return IntensityLaw.Point(low, at);
        }

        at ??= Levels(process);
        if (settings.Method == SolverSettings.Auto && InterpolatedGrid.Covers(process))
        {
            return InterpolatedGrid.Solve(process, settings.Tolerance, at, point.Stop);
        }

        if (settings.Method is SolverSettings.Auto or SolverSettings.MonteCarlo)
        {
            return MonteCarlo.Law(process, settings, at, point);
        }

        if (Objection(process, settings.Method) is { } objection)
        {
            return IntensityLaw.Missing(Outcome.Invalid(objection));
        }

        // The study chose the resolution, so any error is accepted.
        var acid = AtFixedResolution(process, settings, at, point.Stop);
        return LawTable.Create(
            at,
            acid.Fine.Pdf,
            acid.Fine.Cdf,
            acid.CdfErrors(),
            settings.Method,
            double.PositiveInfinity
        );
    }

    /// <summary>Why the direct method, or else the grid method, cannot solve this process, or null if it can.</summary>
    public static string? Objection(StationaryProcess process, string method)
    {
        if (method == SolverSettings.Direct)
        {
            return process.Dynamics is null
                ? "the direct method needs a Hawkes process or a chain of two states"
                : null;
        }

        // A chain has one emitting state more than its statistic has dimensions.
        int maxDimensions = DefaultCells.Length - 1;
        return process.StatisticRange.Count > maxDimensions
            ? $"the grid method takes at most {maxDimensions + 1} emitting states"
            : null;
    }

    /// <summary>
    /// The direct or the grid method at the study's resolution, for a process without an <see cref="Objection"/>.
    /// </summary>
    public static Resolutions AtFixedResolution(
        StationaryProcess process,
        SolverSettings settings,
        double[] levels,
        CancellationToken stop
    )
    {
        int cells = settings.Cells ?? DefaultCells[process.StatisticRange.Count];
        return settings.Method == SolverSettings.Direct
            ? new(coarsening => DirectMethod.Resolve(process.Dynamics!, cells / coarsening, levels, stop))
            : CellMethod.Equidistant(process, process.CellCounts(cells), cells, levels, stop);
    }

    /// <summary>
    /// Intensities that cover the law, dense at its lower edge, where it is singular, and sparse in its tail.
    /// </summary>
    public static double[] Levels(StationaryProcess process)
    {
        var (low, high) = process.IntensityRange;
        double bulkWidth = 2 * (process.MeanIntensity - low);
        var levels = new double[AutomaticIntervals + 1];
        for (int i = 0; i < AutomaticIntervals; i++)
        {
            double fraction = Math.Pow((double)i / AutomaticIntervals, 2);
            levels[i] = Math.Min(CellMesh.Stretch(low, high, bulkWidth, fraction), high);
        }

        levels[^1] = high;

        // In a very narrow law, rounding can make levels coincide or leave the bulk no width.
        return [.. levels.Where(double.IsFinite).Distinct()];
    }
}

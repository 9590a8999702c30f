namespace AcidSweep.Counting;

/// <summary>The ACID as a table, by the method that a study asks for.</summary>
internal static class Laws
{
    /// <summary>The intervals of a table whose study names no intensities.</summary>
    private const int AutomaticIntervals = 1000;

    /// <summary>
    /// The least relative distance of a level from the lower edge. Where that is singular, a closer one would show the
    /// edge's rounding.
    /// </summary>
    private const double LeastDistance = 1e-10;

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

        // Control variates give only means, so a study of two models that asks for them compares their default laws.
        bool isAutomatic = settings.Method is SolverSettings.Auto or ControlVariates.Method;
        if (isAutomatic && InterpolatedGrid.Covers(process))
        {
            return InterpolatedGrid.Solve(process, settings.Tolerance, at, point.Stop);
        }

        if (isAutomatic || settings.Method == SolverSettings.MonteCarlo)
        {
            return new MonteCarlo(process, settings, point).Law(at);
        }

        if (Objection(process, settings.Method) is { } objection)
        {
            return IntensityLaw.Missing(Outcome.Invalid(objection));
        }

        return new FixedResolution(process, settings, at, point.Stop).Law();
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
        int maxDimensions = FixedResolution.DefaultCells.Count - 1;
        return process.StatisticRange.Count > maxDimensions
            ? $"the grid method takes at most {maxDimensions + 1} emitting states"
            : null;
    }

    /// <summary>
    /// Intensities that cover the law, dense at its lower edge, where it is singular, and sparse in its tail.
    /// </summary>
    public static double[] Levels(StationaryProcess process)
    {
        var (low, high) = process.IntensityRange;
        double bulkWidth = 2 * (process.MeanIntensity - low);
        var levels = new double[AutomaticIntervals + 1];

        // The first level is surely not inside the law, which may have most of its mass within rounding of its edge.
        levels[0] = low - process.EdgeRounding;
        for (int i = 1; i < AutomaticIntervals; i++)
        {
            double share = (double)i / AutomaticIntervals;
            double level = CellMesh.Stretch(low, high, bulkWidth, share * share);

            // Levels that are pushed away from the edge stay distinct.
            double nearest = low * (1 + (LeastDistance * (1 + share)));
            levels[i] = Math.Min(Math.Max(level, nearest), high);
        }

        levels[^1] = high;

        // In a very narrow law, rounding can make levels coincide or leave the bulk no width.
        return [.. levels.Where(double.IsFinite).Distinct()];
    }
}

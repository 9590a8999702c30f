namespace AcidSweep.Counting;

/// <summary>The ACID as a table, by the method that a study asks for.</summary>
internal static class Laws
{
    public const string Interpolated = "interpolated-grid";
    private const int MaxDimensions = 3;
    private const int AutomaticLevels = 1000;

    // By the statistic's dimension.
    private static readonly double[] DefaultTolerances = [1e-4, 1e-4, 2e-3];
    private static readonly int[] DefaultCells = [2000, 2000, 5000, 8000];
    private static readonly int[][] Refinements =
    [
        [1, 1, 1, 1, 1, 1],
        [128, 256, 512, 1024, 2048, 4096],
        [192, 600, 1900, 6000, 19000],
    ];

    public static IntensityLaw Solve(
        StationaryProcess process,
        SolverSettings settings,
        double[]? at,
        in PointContext point
    )
    {
        if (process.IntensityRange.Low == process.IntensityRange.High)
        {
            return IntensityLaw.Point(process.IntensityRange.Low, at);
        }

        at ??= Levels(process);
        if (
            settings.Method == SolverSettings.MonteCarlo
            || (settings.Method == SolverSettings.Auto && process.StatisticRange.Count >= Refinements.Length)
        )
        {
            return MonteCarlo.Law(process, settings, at, point);
        }

        if (settings.Method == SolverSettings.Auto)
        {
            return Refine(
                process,
                settings.Tolerance ?? DefaultTolerances[process.StatisticRange.Count],
                at,
                point.Stop
            );
        }

        if (Objection(process, settings.Method) is { } objection)
        {
            return IntensityLaw.Missing(Outcome.Invalid(objection));
        }

        var acid = Fixed(process, settings, at, point.Stop);
        return Table(at, acid.Fine, acid.CdfErrors(), settings.Method, double.PositiveInfinity);
    }

    /// <summary>Why one of the paper's two cell methods cannot solve this process, or null.</summary>
    public static string? Objection(StationaryProcess process, string method) =>
        method == SolverSettings.Direct
            ? process.Dynamics is null
                ? "the direct method needs a Hawkes process or a chain of two states"
                : null
            : process.StatisticRange.Count > MaxDimensions
                ? $"the grid method takes at most {MaxDimensions + 1} emitting states"
                : null;

    /// <summary>One of the paper's two cell methods, at the study's resolution.</summary>
    public static Resolutions Fixed(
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

    /// <summary>Intensities that cover the law, dense at its lower edge, where it is singular, and sparse in its tail.</summary>
    public static double[] Levels(StationaryProcess process)
    {
        var (low, high) = process.IntensityRange;
        double scale = 2 * (process.MeanIntensity - low);
        return
        [
            .. Enumerable
                .Range(0, AutomaticLevels)
                .Select(i =>
                    Math.Min(CellMesh.Stretch(low, high, scale, Math.Pow((double)i / AutomaticLevels, 2)), high)
                )
                .Append(high)
                .Where(double.IsFinite)
                .Distinct(),
        ];
    }

    public static IntensityLaw Table(double[] at, ResolvedAcid acid, double[] errors, string method, double tolerance)
    {
        double error = errors.Max();
        var outcome =
            error <= tolerance
                ? Outcome.Ok(method, error)
                : Outcome.NotConverged(
                    method,
                    error,
                    Invariant($"the distribution function did not reach the tolerance {tolerance}")
                );
        return new(at, acid.Pdf, acid.Cdf, outcome)
        {
            IntegratedError = Enumerable
                .Range(1, at.Length - 1)
                .Sum(i => (at[i] - at[i - 1]) * Math.Max(errors[i], errors[i - 1])),
        };
    }

    private static IntensityLaw Refine(StationaryProcess process, double tolerance, double[] at, CancellationToken stop)
    {
        // Convergence is judged on the whole law: at a few levels two meshes could agree by chance.
        double[] levels = [.. Levels(process).Union(at).Order()];
        int[] asked = [.. at.Select(level => Array.BinarySearch(levels, level))];
        int dimensions = process.StatisticRange.Count;
        int[] meshes = Refinements[dimensions];
        double fineness = dimensions < 2 ? 0.05 : 0.15,
            allowedBias = Math.Max(tolerance / 80, 1e-5) * process.MeanIntensity;
        var acid = Resolve(0);
        double[] errors = [double.PositiveInfinity];
        for (int mesh = 1; mesh < meshes.Length && (errors.Max() > tolerance || acid.Repair > allowedBias); mesh++)
        {
            fineness *= dimensions == 0 ? 0.4 : 0.65;
            (double[] coarse, acid) = (acid.Cdf, Resolve(mesh));
            errors = [.. acid.Cdf.Zip(coarse, (a, b) => Math.Abs(a - b))];

            // The mean is known, and only the time step moves it: the interpolation keeps it on any mesh.
            if (
                errors.Max() <= tolerance
                && Math.Abs(acid.Mean - process.MeanIntensity) / allowedBias is > 1 and var excess
            )
            {
                fineness /= Math.Min(1.1 * Math.Cbrt(excess), 4);
                acid = Resolve(mesh);
            }
        }

        double floor =
            1e-9
            + (
                Math.Abs(acid.Mean - process.MeanIntensity) / (process.IntensityRange.High - process.IntensityRange.Low)
            );
        return Table(
            at,
            acid with
            {
                Pdf = Asked(acid.Pdf),
                Cdf = Asked(acid.Cdf),
            },
            [.. Asked(errors).Select(error => error + floor)],
            Interpolated,
            tolerance
        );

        ResolvedAcid Resolve(int mesh) =>
            CellMethod.Resolve(
                process,
                new(process.CellCounts(meshes[mesh]), process.GradedEdge),
                fineness,
                interpolate: true,
                levels,
                stop
            );

        double[] Asked(double[] values) => [.. asked.Select(i => values[i])];
    }
}

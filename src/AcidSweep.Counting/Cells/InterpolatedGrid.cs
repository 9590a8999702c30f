namespace AcidSweep.Counting;

/// <summary>
/// The default method for a distribution: the cell method with interpolation, on graded meshes that are refined until
/// two in a row agree. Their difference estimates the error.
/// </summary>
internal sealed class InterpolatedGrid
{
    public const string Method = "interpolated-grid";

    // The mean may be off by this share of the tolerance, relative to itself, but less is never asked than the floor.
    private const double TolerancePerBias = 80;
    private const double MinRelativeBias = 1e-5;

    // To mend the mean, the time steps are cut somewhat more than its error asks, but by no more than a limit.
    private const double StepCutSafety = 1.1;
    private const double MaxStepCut = 4;

    /// <summary>What the cut of an unbounded range and the ends of trajectories leave out on every mesh.</summary>
    private const double TailMass = 1e-9;

    /// <summary>
    /// By the statistic's dimension. With none there is one cell, and only the time steps are refined.
    /// </summary>
    private static readonly Schedule[] Schedules =
    [
        new(DefaultTolerance: 1e-4, Cells: [1, 1, 1, 1, 1, 1], FirstFineness: 0.05, FinenessFactor: 0.4),
        new(
            DefaultTolerance: 1e-4,
            Cells: [128, 256, 512, 1024, 2048, 4096],
            FirstFineness: 0.05,
            FinenessFactor: 0.65
        ),
        new(DefaultTolerance: 2e-3, Cells: [192, 600, 1900, 6000, 19000], FirstFineness: 0.15, FinenessFactor: 0.65),
    ];

    private readonly StationaryProcess process;
    private readonly double[] levels;
    private readonly CancellationToken stop;

    private InterpolatedGrid(StationaryProcess process, double[] levels, CancellationToken stop)
    {
        this.process = process;
        this.levels = levels;
        this.stop = stop;
    }

    /// <summary>Whether the statistic has few enough dimensions.</summary>
    public static bool Covers(StationaryProcess process) => process.StatisticRange.Count < Schedules.Length;

    /// <summary>The law at some intensities, to a tolerance in its distribution function.</summary>
    public static IntensityLaw Solve(StationaryProcess process, double? tolerance, double[] at, CancellationToken stop)
    {
        var schedule = Schedules[process.StatisticRange.Count];
        double allowedError = tolerance ?? schedule.DefaultTolerance;

        // Convergence is judged on the whole law: at a few levels two meshes could agree by chance.
        double[] levels = [.. Laws.Levels(process).Union(at).Order()];
        var grid = new InterpolatedGrid(process, levels, stop);
        var (acid, coarse) = grid.Refine(schedule, allowedError);

        // A mean that is off shows an error that the meshes share: at least its bias, spread over the whole range.
        var (low, high) = process.IntensityRange;
        double sharedError = TailMass + ((grid.Bias(acid) + acid.Repair) / (high - low));
        double[] cdfErrors = [.. Changes(acid.Cdf, coarse.Cdf).Select(change => change + sharedError)];
        var whole = new LawTable(levels, acid.Pdf, acid.Cdf, cdfErrors, Changes(acid.Pdf, coarse.Pdf));

        // Agreement at a few levels proves little while the meshes still differ at others.
        string? doubt = whole.LargestError <= allowedError ? null : "has not converged at other intensities than these";
        return whole.At(at).Judge(Method, allowedError, doubt: doubt);
    }

    private static double[] Changes(double[] fine, double[] coarse) =>
        [.. fine.Zip(coarse, (one, other) => Math.Abs(one - other))];

    /// <summary>The law on the last mesh needed, and on the mesh before.</summary>
    private (ResolvedAcid Fine, ResolvedAcid Coarse) Refine(Schedule schedule, double tolerance)
    {
        double allowedBias = Math.Max(tolerance / TolerancePerBias, MinRelativeBias) * process.MeanIntensity;
        double fineness = schedule.FirstFineness;
        var acid = Resolve(schedule.Cells[0], fineness);
        var coarse = acid;
        foreach (int cells in schedule.Cells[1..])
        {
            coarse = acid;
            fineness *= schedule.FinenessFactor;
            acid = Resolve(cells, fineness);

            // The mean is known, and only the time steps move it: the interpolation keeps it on any mesh.
            double biasOverAllowed = Bias(acid) / allowedBias;
            if (Agree(acid, coarse, tolerance) && biasOverAllowed > 1)
            {
                fineness /= Math.Min(StepCutSafety * Math.Cbrt(biasOverAllowed), MaxStepCut);
                acid = Resolve(cells, fineness);
            }

            if (Agree(acid, coarse, tolerance) && acid.Repair <= allowedBias)
            {
                break;
            }
        }

        return (acid, coarse);
    }

    private static bool Agree(ResolvedAcid fine, ResolvedAcid coarse, double tolerance) =>
        Changes(fine.Cdf, coarse.Cdf).Max() <= tolerance;

    private ResolvedAcid Resolve(int cells, double fineness)
    {
        var mesh = new CellMesh(process.CellCounts(cells), process.GradedEdge);
        return new CellSolver(process, mesh, fineness, interpolate: true, stop).Solve(levels);
    }

    private double Bias(ResolvedAcid acid) => Math.Abs(acid.Mean - process.MeanIntensity);

    /// <summary>How the meshes and the time steps are refined.</summary>
    /// <param name="DefaultTolerance">What these meshes can reach in the distribution function.</param>
    /// <param name="Cells">The cells of each mesh in turn.</param>
    /// <param name="FirstFineness">That of the first mesh's <see cref="Trajectory"/>.</param>
    /// <param name="FinenessFactor">What the fineness is multiplied by from mesh to mesh.</param>
    private sealed record Schedule(double DefaultTolerance, int[] Cells, double FirstFineness, double FinenessFactor);
}

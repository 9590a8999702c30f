namespace AcidSweep.Counting;

/// <summary>
/// The backward recurrence time cell method, for any <see cref="CountingProcess"/>. It is that of sections II-G to II-I
/// of M. Sinzger-D'Angelo and H. Koeppl, "ACID: A Low Dimensional Characterization of Markov-Modulated and
/// Self-Exciting Counting Processes".
/// </summary>
public static class CellMethod
{
    /// <summary>The coarsest mesh has a quarter of the intervals, and must still have a few.</summary>
    internal const int MinCells = 16;

    /// <summary>Limits the time and the memory: every cell has a trajectory, and a column of the matrix.</summary>
    internal const int MaxCells = 100_000;

    /// <summary>What <see cref="CountingProcess"/> promises to take.</summary>
    private const int MaxDimensions = 2;

    /// <summary>
    /// If a larger share of events leads out of the statistic's range, the range is wrong and not just cut.
    /// </summary>
    private const double MaxEscape = 1e-5;

    // The time steps shrink with the cube root of the cells, so that their error falls with the mesh's, up to a limit.
    private const double FinenessOfOneCell = 0.5;
    private const double MaxFineness = 0.1;

    /// <summary>Solves a process on congruent cells, and on two coarser meshes for the errors.</summary>
    /// <param name="process">The process.</param>
    /// <param name="cells">The number of cells in all, from 16 to 100,000.</param>
    /// <param name="at">Increasing intensities at which to give the distribution.</param>
    /// <returns>The law.</returns>
    /// <exception cref="InvalidOperationException">
    /// The flow cannot be followed, or events lead out of the statistic's range.
    /// </exception>
    public static IntensityDistribution Solve(CountingProcess process, int cells, IEnumerable<double> at)
    {
        ArgumentNullException.ThrowIfNull(process);
        ArgumentOutOfRangeException.ThrowIfLessThan(cells, MinCells);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(cells, MaxCells);
        double[] levels = [.. at];
        if (process.StatisticRange.Count > MaxDimensions || !process.StatisticRange.All(IsFiniteRange))
        {
            throw new ArgumentException(
                "The statistic must have at most two numbers, each with a finite range.",
                nameof(process)
            );
        }

        bool increasing = levels.Zip(levels.Skip(1)).All(pair => pair.First < pair.Second);
        if (!increasing)
        {
            throw new ArgumentException("The intensities must increase.", nameof(at));
        }

        try
        {
            int[] counts = CellMesh.EvenCounts(cells, process.StatisticRange.Count);
            var acid = Equidistant(process, counts, cells, levels, CancellationToken.None);
            ThrowIfEventsEscape(acid.Fine);
            return new(acid);
        }
        catch (WorkLimitException limit)
        {
            throw new InvalidOperationException($"The cell method failed: {limit.Message}.");
        }
    }

    /// <summary>
    /// The method as published, with <paramref name="counts"/> intervals that make about <paramref name="cells"/>
    /// cells.
    /// </summary>
    internal static Resolutions Equidistant(
        CountingProcess process,
        int[] counts,
        int cells,
        double[] levels,
        CancellationToken stop
    )
    {
        double fineness = Math.Min(FinenessOfOneCell / Math.Cbrt(cells), MaxFineness);
        return new(SolveCoarsened);

        ResolvedAcid SolveCoarsened(int coarsening)
        {
            int[] coarseCounts = [.. counts.Select(count => Math.Max(1, count / coarsening))];
            var mesh = CellMesh.Equidistant(process, coarseCounts);
            var solver = new CellSolver(process, mesh, fineness * Math.Sqrt(coarsening), interpolate: false, stop);
            return solver.Solve(levels);
        }
    }

    private static bool IsFiniteRange((double Min, double Max) range) =>
        range.Min < range.Max && double.IsFinite(range.Max - range.Min);

    private static void ThrowIfEventsEscape(ResolvedAcid acid)
    {
        bool contained = acid.Escape < MaxEscape;
        if (!contained)
        {
            throw new WorkLimitException(
                Invariant($"a share {acid.Escape:g2} of events leads out of the statistic's range")
            );
        }
    }
}

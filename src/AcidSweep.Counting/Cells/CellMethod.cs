namespace AcidSweep.Counting;

/// <summary>The stationary law of a conditional intensity.</summary>
public sealed class IntensityDistribution
{
    internal IntensityDistribution(Resolutions acid)
    {
        (Mean, MeanError) = acid.Of(one => one.Mean);
        (Variance, VarianceError) = acid.Of(one => one.VarianceAbout(one.Mean));
        (MeanPhi, MeanPhiError) = acid.Of(one => one.Phi);
        (Pdf, Cdf, CdfError) = (acid.Fine.Pdf, acid.Fine.Cdf, acid.CdfErrors().DefaultIfEmpty().Max());
    }

    /// <summary>The mean intensity.</summary>
    public double Mean { get; }

    /// <summary>The estimated absolute error of <see cref="Mean"/>.</summary>
    public double MeanError { get; }

    /// <summary>The intensity's variance.</summary>
    public double Variance { get; }

    /// <summary>The estimated absolute error of <see cref="Variance"/>.</summary>
    public double VarianceError { get; }

    /// <summary>E[λ ln λ].</summary>
    public double MeanPhi { get; }

    /// <summary>The estimated absolute error of <see cref="MeanPhi"/>.</summary>
    public double MeanPhiError { get; }

    /// <summary>The density at the intensities asked for.</summary>
    public IReadOnlyList<double> Pdf { get; }

    /// <summary>The distribution function at the intensities asked for.</summary>
    public IReadOnlyList<double> Cdf { get; }

    /// <summary>The largest estimated error in <see cref="Cdf"/>.</summary>
    public double CdfError { get; }
}

/// <summary>The backward recurrence time cell method of Sinzger-D'Angelo and Koeppl, for any <see cref="CountingProcess"/>.</summary>
public static class CellMethod
{
    internal const int MinCells = 16;
    internal const int MaxCells = 100_000;

    /// <summary>Solves a process on congruent cells, and on two coarser meshes for the errors.</summary>
    /// <param name="process">The process.</param>
    /// <param name="cells">The number of cells in all, from 16 to 100,000.</param>
    /// <param name="at">Increasing intensities at which to give the distribution.</param>
    /// <returns>The law.</returns>
    /// <exception cref="InvalidOperationException">The flow cannot be followed, or events lead out of the statistic's range.</exception>
    public static IntensityDistribution Solve(CountingProcess process, int cells, IEnumerable<double> at)
    {
        ArgumentNullException.ThrowIfNull(process);
        ArgumentOutOfRangeException.ThrowIfLessThan(cells, MinCells);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(cells, MaxCells);
        double[] levels = [.. at];
        if (
            process.StatisticRange.Count > 2
            || process.StatisticRange.Any(range => !(range.Min < range.Max && double.IsFinite(range.Max - range.Min)))
        )
        {
            throw new ArgumentException(
                "The statistic must have at most two numbers, each with a finite range.",
                nameof(process)
            );
        }

        if (levels.Zip(levels.Skip(1)).Any(pair => !(pair.First < pair.Second)))
        {
            throw new ArgumentException("The intensities must increase.", nameof(at));
        }

        try
        {
            var acid = Equidistant(
                process,
                CellMesh.EvenCounts(cells, process.StatisticRange.Count),
                cells,
                levels,
                default
            );
            return acid.Fine.Escape < 1e-5
                ? new(acid)
                : throw new WorkLimitException(
                    Invariant($"a share {acid.Fine.Escape:g2} of events leads out of the statistic's range")
                );
        }
        catch (WorkLimitException limit)
        {
            throw new InvalidOperationException($"The cell method failed: {limit.Message}.");
        }
    }

    internal static Resolutions Equidistant(
        CountingProcess process,
        int[] counts,
        int cells,
        double[] levels,
        CancellationToken stop
    ) =>
        new(coarsening =>
            Resolve(
                process,
                CellMesh.Equidistant(process, [.. counts.Select(count => Math.Max(1, count / coarsening))]),
                Math.Min(0.5 / Math.Cbrt(cells), 0.1) * Math.Sqrt(coarsening),
                interpolate: false,
                levels,
                stop
            )
        );

    /// <summary>Finds the post-event law on a mesh, and from it the time spent at each intensity. Time steps scale with <paramref name="fineness"/>.</summary>
    internal static ResolvedAcid Resolve(
        CountingProcess process,
        CellMesh mesh,
        double fineness,
        bool interpolate,
        double[] levels,
        CancellationToken stop
    )
    {
        var (trajectory, transitions, occupation) = (
            new Trajectory(process, fineness),
            new CellTransitions(mesh, interpolate),
            new Occupation(levels)
        );
        var centre = new double[mesh.Dimensions];
        for (int cell = 0; cell < mesh.Count; cell++)
        {
            StartAt(cell);
            transitions.Add(trajectory);
        }

        double[] weights = FixedPoint.Solve(mesh.Count, transitions.Apply, stop);
        for (int cell = 0; cell < mesh.Count; cell++)
        {
            StartAt(cell);
            for (
                bool first = true;
                Math.Abs(weights[cell]) * trajectory.Survival.End > 1e-15 && trajectory.Step();
                first = false
            )
            {
                occupation.Add(trajectory, weights[cell]);
                if (first && levels.Length > 0)
                {
                    occupation.Soften(trajectory, weights[cell], IntensityWidth(process, mesh, centre));
                }
            }
        }

        return occupation.Result(Math.Abs(weights.Zip(transitions.Escape, (weight, escape) => weight * escape).Sum()));

        void StartAt(int cell)
        {
            stop.ThrowIfCancellationRequested();
            mesh.Centre(cell, centre);
            trajectory.Start(centre);
        }
    }

    /// <summary>How much the intensity just after an event varies across the cell with this centre.</summary>
    private static double IntensityWidth(CountingProcess process, CellMesh mesh, double[] centre)
    {
        var state = new double[process.StateSize];
        return Math.Sqrt(centre.Select((value, d) => Math.Pow(AtFace(d, 1) - AtFace(d, 0), 2)).Sum());

        double AtFace(int d, int side)
        {
            double[] face = [.. centre];
            face[d] = mesh.Edges(d)[Array.BinarySearch(mesh.Centres(d), centre[d]) + side];
            process.Start(face, state);
            return process.Intensity(state);
        }
    }
}

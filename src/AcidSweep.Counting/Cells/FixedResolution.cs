namespace AcidSweep.Counting;

/// <summary>
/// The direct or the grid method at the study's resolution, and whether its results can be trusted. Their errors come
/// from two coarser meshes, which says little until the meshes resolve the law. The mean is known, so it tests that.
/// </summary>
internal sealed class FixedResolution
{
    private const string Advice = "raise \"cells\", or leave \"method\" out";

    /// <summary>A mesh that resolves the law misses its mean by less than this share of the law's width.</summary>
    private const double LargestBias = 0.05;

    /// <summary>Relative to the sums over all cells, which nearly cancel in the moments of a narrow law.</summary>
    private const double RoundingError = 64 * Accuracy.Epsilon;

    private readonly StationaryProcess process;
    private readonly SolverSettings settings;
    private readonly double[] levels;
    private readonly int cells;
    private readonly Resolutions resolutions;

    /// <summary>Solves a process without a <see cref="Laws.Objection"/>, with its law at increasing levels.</summary>
    public FixedResolution(StationaryProcess process, SolverSettings settings, double[] levels, CancellationToken stop)
    {
        this.process = process;
        this.settings = settings;
        this.levels = levels;
        cells = settings.Cells ?? DefaultCells[process.StatisticRange.Count];
        resolutions = IsDirect
            ? new(coarsening => DirectMethod.Resolve(process.Dynamics!, cells / coarsening, levels, stop))
            : CellMethod.Equidistant(process, process.CellCounts(cells), cells, levels, stop);
    }

    /// <summary>The cells of a study that names none, by the statistic's dimension. There can be no more.</summary>
    public static IReadOnlyList<int> DefaultCells { get; } = [2000, 2000, 5000, 8000];

    private bool IsDirect => settings.Method == SolverSettings.Direct;

    private double Mean => process.MeanIntensity;

    private double Tolerance => Accuracy.OfChosenResolution(settings.Tolerance);

    /// <summary>A mean under the ACID.</summary>
    public Estimate<Real> Of(Quantity quantity)
    {
        var (value, meshError) = resolutions.Of(acid => ValueOf(quantity, acid));
        double largestTerm = quantity == Quantity.AcidVariance ? Mean * Mean : Mean + Math.Abs(process.PhiOfMean);
        double error = (Understatement() * meshError) + (RoundingError * largestTerm);

        // E φ may pass through zero, so its tolerance is relative to its two terms.
        double jensenGap = value - process.PhiOfMean;
        double size = quantity == Quantity.MeanPhi ? Math.Abs(process.PhiOfMean) + jensenGap : Math.Abs(value);
        var estimate = new Estimate<Real>(value, error, settings.Method, Tolerance, Tolerance * size);
        return estimate with { Doubt = Doubt(quantity, estimate) };
    }

    /// <summary>The law at the levels.</summary>
    public IntensityLaw Law()
    {
        var fine = resolutions.Fine;
        var table = new LawTable(levels, fine.Pdf, fine.Cdf, resolutions.CdfErrors(), resolutions.PdfErrors());
        string? doubt = ResolvesLaw() ? null : $"is not resolved by this mesh; {Advice}";
        return table.Judge(settings.Method, Tolerance, $"at this resolution; {Advice}", doubt);
    }

    /// <summary>Moments are taken about the true mean, so that the mesh's error in it cancels.</summary>
    private double ValueOf(Quantity quantity, ResolvedAcid acid) =>
        quantity switch
        {
            Quantity.MeanIntensity => acid.Mean,
            Quantity.AcidVariance => acid.VarianceAbout(Mean),
            Quantity.MeanPhi => process.PhiOfMean + acid.JensenGapAbout(Mean),
            Quantity.InformationRate => process.InputPhi - process.PhiOfMean - acid.JensenGapAbout(Mean),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    /// <summary>
    /// How many times too small the error of the mean comes out, and at least 1. Coarse meshes converge more slowly
    /// than to first order, and then do so in every moment.
    /// </summary>
    private double Understatement()
    {
        var (mean, error) = resolutions.Of(acid => acid.Mean);
        return Math.Max(1, Math.Abs(mean - Mean) / error);
    }

    private string? Doubt(Quantity quantity, Estimate<Real> estimate)
    {
        var (least, most) = process.PossibleValues(quantity);
        if (estimate.Value.Value < least || estimate.Value.Value > most)
        {
            return $"has an impossible value at this resolution; {Advice}";
        }

        if (!estimate.Converged)
        {
            return Invariant($"did not reach the tolerance {Tolerance} at this resolution; {Advice}");
        }

        return ResolvesLaw() ? null : $"has no reliable error, as the mesh does not resolve the law; {Advice}";
    }

    private bool ResolvesLaw()
    {
        var fine = resolutions.Fine;
        double width = Math.Min(Math.Sqrt(fine.VarianceAbout(Mean)), Mean - process.IntensityRange.Low);
        bool hasRightMean = Math.Abs(fine.Mean - Mean) <= LargestBias * width;

        // A jump that barely leaves its cell falls back at once, so the mesh of half the cells is asked.
        bool seesJumps = !IsDirect || DirectMethod.LeavesFirstCell(process.Dynamics!, cells / 2);
        return hasRightMean && seesJumps;
    }
}

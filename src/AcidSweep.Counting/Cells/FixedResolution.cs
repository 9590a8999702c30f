namespace AcidSweep.Counting;

/// <summary>
/// The direct or the grid method at the study's resolution, and whether its results can be trusted. Their errors come
/// from two coarser meshes, which says little until the meshes resolve the law. The mean is known, so it tests that.
/// </summary>
internal sealed class FixedResolution
{
    private const string Advice = "raise \"cells\", or leave \"method\" out";

    /// <summary>A mesh that resolves the law misses its mean by less than this share of its mean deviation.</summary>
    private const double LargestBias = 0.05;

    private readonly StationaryProcess process;
    private readonly SolverSettings settings;
    private readonly double[] levels;
    private readonly Resolutions resolutions;

    /// <summary>Solves a process without a <see cref="Laws.Objection"/>, with its law at increasing levels.</summary>
    public FixedResolution(StationaryProcess process, SolverSettings settings, double[] levels, CancellationToken stop)
    {
        this.process = process;
        this.settings = settings;
        this.levels = levels;
        int cells = settings.Cells ?? DefaultCells[process.StatisticRange.Count];
        resolutions =
            settings.Method == SolverSettings.Direct
                ? new(coarsening => DirectMethod.Resolve(process.Dynamics!, cells / coarsening, levels, stop))
                : CellMethod.Equidistant(process, process.CellCounts(cells), cells, levels, stop);
    }

    /// <summary>The cells of a study that names none, by the statistic's dimension. There can be no more.</summary>
    public static IReadOnlyList<int> DefaultCells { get; } = [2000, 2000, 5000, 8000];

    private double Mean => process.MeanIntensity;

    private double Tolerance => Accuracy.OfChosenResolution(settings.Tolerance);

    /// <summary>
    /// A mean under the ACID. Moments are taken about the true mean, so that the mesh's error in it cancels.
    /// </summary>
    public Estimate<Real> Of(Quantity quantity)
    {
        double phiOfMean = process.PhiOfMean;
        var (value, error) = resolutions.Of(acid =>
            quantity switch
            {
                Quantity.MeanIntensity => acid.Mean,
                Quantity.AcidVariance => acid.VarianceAbout(Mean),
                Quantity.MeanPhi => phiOfMean + acid.JensenGapAbout(Mean),
                Quantity.InformationRate => process.InputPhi - phiOfMean - acid.JensenGapAbout(Mean),
                _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
            }
        );
        if (quantity == Quantity.MeanIntensity)
        {
            error = Math.Max(error, Math.Abs(value - Mean));
        }

        double size = quantity == Quantity.MeanPhi ? Math.Abs(phiOfMean) + value - phiOfMean : Math.Abs(value);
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
        return Math.Abs(fine.Mean - Mean) <= LargestBias * width;
    }
}

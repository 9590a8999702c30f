namespace AcidSweep.Counting;

/// <summary>The weighted sums over some windows, which are independent of all others.</summary>
/// <param name="Residual">Of the reward less its fit.</param>
/// <param name="Weight">Of 1.</param>
/// <param name="Trust">How far the filter believed the windows' first states.</param>
internal readonly record struct ResidualBatch(double Residual, double Weight, double Trust);

/// <summary>
/// One estimate of a reward's mean. The reward is fitted by a <see cref="VariateBasis"/> on one sample, and what is
/// left of it is averaged on others. That has no bias, however poor or overfitted the fit is.
/// </summary>
internal sealed class VariateFit
{
    // With fewer samples, a fit often goes far astray on a posterior of a sort that it has not seen.
    private const int SamplesPerColumn = 24;
    private const int FewestSamples = 1536;

    /// <summary>The share of those that are <see cref="Extremes"/>.</summary>
    private const double ShareOfExtremes = 0.25;

    /// <summary>
    /// Half of the fit's filters are untold. The others believe their first state with a trust that is drawn evenly up
    /// to this, and cut off at 1. With a faint slow mode, told and untold filters never meet. A fit on those alone
    /// would give both the same residual, and pay for that between them, where no sample lies.
    /// </summary>
    private const double TrustSpread = 1.5;

    /// <summary>The fit is tried on so many further tables of refrains.</summary>
    private const int TriedTables = 8;

    /// <summary>
    /// The mean over their refrains counts, and only by half, since their chances are upper bounds and overlap.
    /// </summary>
    private const double ShareOfRefrain = 0.5 * Extremes.SamplesPerRefrain / (TriedTables * Strips.Samples);

    /// <summary>A batch meets about so many gaps.</summary>
    private const int GapsPerBatch = 8;

    /// <summary>A coefficient of 1 costs as much as a residual of this share of the reward.</summary>
    private const double Ridge = 1e-9;

    /// <summary>The roundings in one term of a column.</summary>
    private const double RoundingError = 16 * Accuracy.Epsilon;

    private readonly Sampling sampling;
    private readonly RandomStream random;
    private readonly VariateBasis basis;
    private readonly StreamingLeastSquares system;
    private readonly double[] coefficients;
    private readonly List<Miss> refrains = [];
    private readonly Miss[] silence;
    private readonly FitSlopes? slopes;

    /// <summary>Makes the fit.</summary>
    /// <param name="plan">How.</param>
    /// <param name="forFit">Its own samples.</param>
    /// <param name="forAverage">Those over which it will be averaged.</param>
    /// <param name="random">The source of all its draws.</param>
    public VariateFit(FitPlan plan, Sampling forFit, Sampling forAverage, RandomStream random)
    {
        this.random = random;
        sampling = forAverage;
        var observed = plan.Observed;
        basis = new(observed, plan.Reward, Likelihoods.Draw(observed, plan.Functions, plan.Memory, random));
        int samples = Math.Max(SamplesPerColumn * basis.Columns, FewestSamples);
        system = new(Ridges(samples, plan.Memory));

        var blur = plan.HasSlopes ? new Blur(basis.Directions, observed.Size) : null;
        var kept = blur is null ? null : new FitSample(blur.DrawTilt(random));
        for (int batch = 0; batch * forFit.PerBatch < (1 - ShareOfExtremes) * samples; batch++)
        {
            double trust = batch % 2 == 0 ? 0 : Math.Min(TrustSpread * random.Uniform(), 1);
            forFit.DrawBatch(trust, random, table => AddToFit(table, blur, kept?.Ordinary));
        }

        var rare = new Extremes(observed, plan.Memory, forFit.Sampler);
        for (int tables = 0; tables * Strips.Samples < ShareOfExtremes * samples; tables++)
        {
            AddToFit(rare.OfRefrains(random), blur: null, kept?.Extreme);
        }

        AddToFit(rare.OfSilence(random), blur: null, kept?.Extreme);
        coefficients = system.Solve();
        slopes = kept is null ? null : new(basis, system, coefficients, kept);
        for (int tables = 0; tables < TriedTables; tables++)
        {
            refrains.AddRange(Try(rare.OfRefrains(random)));
        }

        silence = [.. Try(rare.OfSilence(random))];
    }

    /// <summary>
    /// The batches of the average take these trusts in turn. A mode that the filter never forgets can leave the same
    /// residual in told and untold filters, and another between them.
    /// </summary>
    public static IReadOnlyList<double> Trusts { get; } = [0, 0.5, 0.8, 1];

    /// <summary>The fitted constant. The estimate is this plus the mean residual.</summary>
    public double Constant => coefficients[0];

    public List<ResidualBatch> Batches { get; } = [];

    public double Weight => Batches.Sum(batch => batch.Weight);

    public double Value => Constant + (Batches.Sum(batch => batch.Residual) / Weight);

    /// <summary>That of the columns and the reward is alike at every sample, so it does not average out.</summary>
    public double Rounding
    {
        get
        {
            var observed = basis.Observed;
            double[] sizes = Array.ConvertAll(basis.LikelihoodVectors, u => LongVectors.Dot(observed.Law, u));
            double[] terms = [.. sizes.Select((size, m) => size * coefficients[basis.FirstFunctionColumn + m])];
            double ofColumns = (observed.MeanEventRate * SmallAlgebra.EuclideanNorm(terms)) + Math.Abs(Constant);
            return (RoundingError * ofColumns) + basis.Reward.Rounding(observed);
        }
    }

    /// <summary>
    /// What the extreme posteriors could add to the mean residual without showing in its scatter. They can only if they
    /// are too rare to have been met in so many batches.
    /// </summary>
    public double Unseen(int batches)
    {
        double ofRefrains = refrains.Sum(miss => Math.Min(miss.Chance, 1.0 / batches) * miss.Size);
        double ofSilence = silence.Sum(miss =>
            miss.Chance * Math.Exp(-miss.Chance * batches * GapsPerBatch) * miss.Size
        );
        return (ShareOfRefrain * ofRefrains) + ofSilence;
    }

    /// <summary>Averages the residual over further windows, until there are so many batches.</summary>
    public void AverageUpTo(int batches)
    {
        while (Batches.Count < batches)
        {
            double trust = Trusts[Batches.Count % Trusts.Count];
            Batches.Add(new(Residual: 0, Weight: 0, trust));
            sampling.DrawBatch(trust, random, AddToLastBatch);
        }
    }

    /// <summary>The slopes of <see cref="Value"/>, if its plan has them.</summary>
    public ChainSlopes Slopes() => slopes!.Result(sampling.Sampler.Table);

    /// <summary>The constant has none. A function's coefficient is the reward over a rate.</summary>
    private double[] Ridges(int samples, FilterMemory memory)
    {
        var ridges = new double[basis.Columns];
        ridges.AsSpan(1).Fill(Ridge * Math.Sqrt(samples));
        ridges.AsSpan(basis.FirstFunctionColumn).Fill(Ridge * Math.Sqrt(samples) * memory.InformationScale);
        return ridges;
    }

    private void AddToFit(PosteriorTable table, Blur? blur, List<PosteriorTable.Saved>? kept)
    {
        if (blur is not null)
        {
            table.Transform(posterior => blur.Apply(posterior, random));
        }

        kept?.Add(table.Save());
        var columns = basis.Evaluate(table);
        Strips.MultiplyRows(columns, table.FitWeights);
        system.Add(columns);
        basis.Observed.OtherWork += Strips.Width * basis.Columns * basis.Columns;
    }

    private IEnumerable<Miss> Try(PosteriorTable table)
    {
        double[] residuals = basis.Residuals(basis.Evaluate(table), coefficients);
        return table.Weights.Zip(residuals, (chance, residual) => new Miss(chance, Math.Abs(residual)));
    }

    private void AddToLastBatch(PosteriorTable table)
    {
        var columns = basis.Evaluate(table);
        var (residual, weight, trust) = Batches[^1];
        residual += LongVectors.Dot(basis.Residuals(columns, coefficients), table.Weights);
        Batches[^1] = new(residual, weight + table.Weights.Sum(), trust);
        slopes?.Add(table, columns);
    }

    /// <summary>The size of the residual at an extreme posterior.</summary>
    private readonly record struct Miss(double Chance, double Size);
}
